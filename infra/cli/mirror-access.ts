import { type Diagnostic, fail, issuesOf } from '../../lib/errors/config-error.js';
import { type MirrorState, parseMirrorUrl } from '../../lib/remote/mirror/format.js';
import type { Deployment } from '../deployment/deployment.js';
import type { Stage } from '../deployment/stage.js';
import type { MirrorBucket } from '../mirror/bucket.js';
import { deployedMirror, openBucket } from '../mirror/find-mirror.js';
import { belongsTo, demandOwnState, readHistory } from '../mirror/history/states.js';
import { urlParameter } from '../mirror/scope.js';
import type { Context, Flags } from './context.js';
import { count, warn } from './output.js';

/** The mirror that a command has opened. A rollback ends as a push does, and publishes to it. */
const opened = new WeakMap<Context, MirrorBucket>();

const givenUrl = ({ flags }: Context) => (flags as Flags & { mirror?: string }).mirror;

export const isMirrorAskedFor = (context: Context): boolean => opened.has(context) || givenUrl(context) !== undefined;

/** The mirror that `--mirror` names, or else the one that the stage was deployed with. */
async function findBucket(context: Context, deployment: Deployment): Promise<MirrorBucket | undefined> {
  const url = givenUrl(context);
  const ssm = await context.ssm(deployment);
  const address = url === undefined ? await deployedMirror(deployment, ssm) : parseMirrorUrl(url, '--mirror');
  return address && openBucket(address, ssm);
}

/** For the commands that work on the mirror itself. Nothing if the stage has none. */
export async function openMirrorIfAny(context: Context, stage: Stage): Promise<MirrorBucket | undefined> {
  const isExpected = givenUrl(context) !== undefined || stage.deployment.settings.mirror;
  const bucket = await findBucket(context, stage.deployment).catch((error) => {
    // Whoever works on a stage without a mirror needs no permission to look for one.
    if (isExpected || issuesOf(error)[0]?.code !== 'denied') throw error;
    return undefined;
  });
  if (bucket) opened.set(context, bucket);
  return bucket;
}

export function failForLackOfMirror(deployment: Deployment, ...hints: string[]): never {
  return fail({
    code: 'option',
    name: urlParameter(deployment),
    message: `does not exist or may not be read, so stage ${deployment.stage} has no mirror here`,
    hints: [...hints, 'deploy with `mirror: true`, or pass --mirror s3://bucket/key'],
  });
}

/** For the other commands. A stack may have a mirror that the settings do not show, as with a prop of the construct. */
export async function bucketIfAny(
  context: Context,
  { deployment, manifest }: Stage,
): Promise<MirrorBucket | undefined> {
  if (context.flags.offline || opened.has(context)) return opened.get(context);
  if (givenUrl(context) !== undefined || deployment.settings.mirror) return findBucket(context, deployment);
  if (deployment.hasAllSettings || manifest.paths === false) return undefined;
  return findBucket(context, deployment).catch(() => undefined);
}

/** Newest first. */
export async function publishedStates({ deployment }: Stage, bucket: MirrorBucket): Promise<MirrorState[]> {
  const { url } = bucket.address;
  const { states, unreadable } = await readHistory(bucket);
  if (states[0]) demandOwnState(deployment, states[0], url);
  if (unreadable > 0) {
    const hints = ['a version may be damaged, or need s3:GetObjectVersion and kms:Decrypt on an earlier key'];
    warn([{ name: url, message: `${count(unreadable, 'version')} of the object could not be read`, hints }]);
  }
  return states.filter((state) => belongsTo(deployment, state));
}

/** For `check`: whether the mirror is behind SSM, and why. */
export async function mirrorWarnings(
  context: Context,
  stage: Stage,
): Promise<(Diagnostic & { code: 'mirror-behind' })[]> {
  try {
    const bucket = await bucketIfAny(context, stage);
    if (!bucket) return [];
    const { mirrorStatus } = await import('../mirror/publisher/from-command.js');
    const warning = await mirrorStatus(stage, bucket, await context.ssm(stage.deployment));
    return warning ? [{ ...warning, code: 'mirror-behind' }] : [];
  } catch (error) {
    return issuesOf(error).map((issue) => ({
      ...issue,
      code: 'mirror-behind',
      message: `${issue.message}; the mirror was not checked`,
    }));
  }
}
