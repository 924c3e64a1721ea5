import { type Diagnostic, fail, issuesOf } from '../../lib/errors/config-error.js';
import { parseMirrorUrl } from '../../lib/remote/mirror/format.js';
import type { Deployment } from '../deployment/deployment.js';
import type { Stage } from '../deployment/stage.js';
import type { MirrorBucket } from '../mirror/bucket.js';
import { deployedMirror, openBucket } from '../mirror/find-mirror.js';
import type { Publication } from '../mirror/publisher/publish.js';
import { urlParameter } from '../mirror/scope.js';
import type { Context, Flags } from './context.js';
import { say, UsageError, warn } from './output.js';

/** The mirror that a command has opened. A rollback ends as a push does, and publishes to it. */
const opened = new WeakMap<Context, MirrorBucket>();

const givenUrl = ({ flags }: Context) => (flags as Flags & { mirror?: string }).mirror;

/** The mirror that `--mirror` names, or else the one that the stage was deployed with. */
async function findBucket(context: Context, deployment: Deployment): Promise<MirrorBucket | undefined> {
  const url = givenUrl(context);
  const ssm = await context.ssm(deployment);
  const address = url === undefined ? await deployedMirror(deployment, ssm) : parseMirrorUrl(url, '--mirror');
  return address && openBucket(address, ssm);
}

export interface OpenMirror {
  readonly stage: Stage;
  readonly bucket: MirrorBucket;
  /** For `--json`. */
  readonly where: object;
}

/** For the commands that work on the mirror itself. */
export async function openMirror(context: Context, command: string): Promise<OpenMirror> {
  if (context.flags.offline) throw new UsageError(`${command} needs AWS, so it cannot run with --offline`);
  const deployment = context.deployment();
  const stage = await context.stage(deployment);
  const { region, account } = await context.announce(deployment);
  const bucket = (await findBucket(context, deployment)) ?? failForLackOfMirror(deployment);
  opened.set(context, bucket);
  return { stage, bucket, where: { stage: deployment.stage, region, account, mirror: bucket.address.url } };
}

function failForLackOfMirror(deployment: Deployment): never {
  return fail({
    code: 'option',
    name: urlParameter(deployment),
    message: `does not exist, so stage ${deployment.stage} has no mirror here`,
    hints: ['deploy with `mirror: true`, or pass --mirror s3://bucket/key'],
  });
}

/** For the other commands. A stack may have a mirror that the settings do not show, as with a prop of the construct. */
async function bucketIfAny(context: Context, { deployment, manifest }: Stage): Promise<MirrorBucket | undefined> {
  if (context.flags.offline) return undefined;
  if (givenUrl(context) !== undefined || deployment.settings.mirror) return findBucket(context, deployment);
  if (deployment.hasAllSettings || manifest.paths === false) return undefined;
  // Whoever works on a stage without a mirror needs no permission to look for one.
  return findBucket(context, deployment).catch(() => undefined);
}

export async function publishFromCommand(
  context: Context,
  stage: Stage,
  bucket: MirrorBucket,
  quietTime?: number,
): Promise<{ publication: Publication; summary: string }> {
  const { describePublication, publishHere } = await import('../mirror/publisher/from-command.js');
  const options = { caller: 'command', quietTime, keepsPaths: context.flags.ssmPath !== undefined } as const;
  const publication = await publishHere(stage, bucket, await context.ssm(stage.deployment), options);
  warnOfPlainBucket(publication, bucket);
  return { publication, summary: describePublication(publication, bucket.address.url) };
}

function warnOfPlainBucket(publication: Publication, { address }: MirrorBucket): void {
  if ('reason' in publication || publication.usesKms !== false) return;
  const message = 'is not encrypted under a KMS key, so s3:GetObject is enough to read its secrets';
  warn([{ name: address.url, message, hints: ["make a key of your own the bucket's default encryption"] }]);
}

/**
 * Publishes what a push or rollback has just written and read back, so without waiting for quiet. Gives the exit code.
 * A deployed publisher will find the values anyway, so a failure counts only where the mirror was asked for.
 */
export async function publishAfterPush(context: Context, stage: Stage): Promise<number> {
  const failure = opened.has(context) || givenUrl(context) !== undefined ? 1 : 0;
  try {
    const bucket = opened.get(context) ?? (await bucketIfAny(context, stage));
    if (!bucket) return 0;
    const { publication, summary } = await publishFromCommand(context, stage, bucket, 0);
    say(summary);
    return publication.result === 'unsettled' ? failure : 0;
  } catch (error) {
    warn(issuesOf(error));
    say('SSM holds the values, but they could not be published to the mirror from here.');
    return failure;
  }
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
