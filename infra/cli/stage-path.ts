import { type Push, withoutLocks } from '../../lib/remote/ssm/lock.js';
import type { Parameter } from '../aws/parameter-path.js';
import type { SsmAccess } from '../aws/ssm-access.js';
import { addressesOf } from '../deployment/deployment.js';
import type { Place } from '../deployment/place.js';
import type { Stage } from '../deployment/stage.js';
import { Readers, stagePath } from '../parameters/reading/readers.js';
import { Queue } from '../parameters/writing/lock.js';
import { PathStore } from '../parameters/writing/path-store.js';
import { findDeployment } from '../project/find-deployment.js';
import type { Context } from './context.js';
import { say, UsageError } from './output.js';

/** What a path holds, and the pushes that have left a lock in it. */
export interface PathContents {
  readonly parameters: readonly Parameter[];
  readonly pushes: readonly Push[];
}

/** A stage, and where in AWS its values are. */
export interface StageInAws {
  readonly stage: Stage;
  readonly ssm: SsmAccess;
  readonly place: Place;
  /** For `--json`. */
  readonly where: object;
}

/** The SSM path that a command works on. */
export interface StagePath extends StageInAws {
  readonly readers: Readers;
  readonly store: PathStore;
  /** The stage as it is deployed, if `--ssm-path` has chosen one of its paths. Otherwise the same as `stage`. */
  readonly wholeStage: Stage;
  /** The stage's paths without `--ssm-path`. */
  readonly usualPaths: readonly string[];
}

export async function openStage(context: Context, command: string): Promise<StageInAws> {
  if (context.flags.offline) throw new UsageError(`${command} needs AWS, so it cannot run with --offline`);
  const deployment = context.deployment();
  const stage = await context.stage(deployment);
  const place = await context.announce(deployment);
  const where = { stage: deployment.stage, region: place.region, account: place.account };
  return { stage, ssm: await context.ssm(deployment), place, where };
}

export async function pathOf(context: Context, opened: StageInAws): Promise<StagePath> {
  const { stage, ssm, where } = opened;
  const path = stagePath(stage);
  const { flags } = context;
  const usual = flags.ssmPath ? findDeployment(process.cwd(), { ...flags, ssmPath: undefined }) : stage.deployment;
  // With no name for the service, the flag is the only way to give the stage's own path.
  const usualPaths = (usual.service && addressesOf(usual, stage.options).paths) || [path];
  const isShared = path !== usualPaths.at(-1) && (usualPaths.includes(path) || !isNamedFor(usual.stage, path));
  const wholeStage = isShared && usualPaths.includes(path) ? await context.stageWithoutWarning(usual) : stage;
  const readers = await Readers.load(stage, { transport: ssm.transport, standIns: flags.set, isShared });
  return { ...opened, readers, store: new PathStore(path, ssm), wholeStage, usualPaths, where: { ...where, path } };
}

export const openStagePath = async (context: Context, command: string): Promise<StagePath> =>
  pathOf(context, await openStage(context, command));

/** Whether a stage's name stands in a path or a file's name as whole words. */
export function isNamedFor(stage: string, name: string): boolean {
  const asWords = (text: string) => `-${text.replace(/[/._]/g, '-')}-`;
  return asWords(name).includes(asWords(stage));
}

/** With `waits`, once no push is changing the path. */
export async function contentsOf(store: PathStore, { waits }: { waits: boolean }): Promise<PathContents> {
  const queue = new Queue(store, { onProgress: say });
  const listing = await (waits ? queue.quietListing() : store.list());
  return { parameters: withoutLocks(listing), pushes: queue.pushesIn(listing) };
}
