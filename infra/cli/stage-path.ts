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
  /** `--ssm-path` has chosen a path that other stages may read. */
  readonly isShared: boolean;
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
  const isShared = isSharedPath(context, stage);
  const readers = await Readers.load(stage, { transport: ssm.transport, standIns: context.flags.set, isShared });
  const { path } = readers;
  return { ...opened, readers, store: new PathStore(path, ssm), isShared, where: { ...where, path } };
}

export const openStagePath = async (context: Context, command: string): Promise<StagePath> =>
  pathOf(context, await openStage(context, command));

function isSharedPath({ flags }: Context, stage: Stage): boolean {
  if (!flags.ssmPath) return false;
  const withoutFlag = findDeployment(process.cwd(), { ...flags, ssmPath: undefined });
  // With no name for the service, the flag is the only way to give the stage's own path.
  const paths = (withoutFlag.service && addressesOf(withoutFlag, stage.options).paths) || [];
  const path = stagePath(stage);
  if (paths.length === 0 || path === paths.at(-1)) return false;
  return paths.includes(path) || !isNamedFor(withoutFlag.stage, path);
}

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
