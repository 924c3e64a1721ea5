import { setTimeout as sleep } from 'node:timers/promises';
import { type Diagnostic, fail, issuesOf } from '../../lib/errors/config-error.js';
import { type MirrorState, parseMirrorUrl } from '../../lib/remote/mirror/format.js';
import type { Deployment } from '../deployment/deployment.js';
import type { Stage } from '../deployment/stage.js';
import type { MirrorBucket } from '../mirror/bucket.js';
import { deployedMirror, openBucket } from '../mirror/find-mirror.js';
import { changesBetween } from '../mirror/history/changes.js';
import { belongsTo, demandOwnState, readCurrent, readHistory } from '../mirror/history/states.js';
import type { Publication } from '../mirror/publisher/publish.js';
import { readSsmState } from '../mirror/publisher/ssm-state.js';
import { urlParameter } from '../mirror/scope.js';
import { stagePath } from '../parameters/reading/readers.js';
import type { Context, Flags } from './context.js';
import { count, say, warn } from './output.js';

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
async function bucketIfAny(context: Context, stage: Stage): Promise<MirrorBucket | undefined> {
  const { deployment, manifest } = stage;
  if (context.flags.offline) return undefined;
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

// The publisher gets its event after some seconds, gathers others for three, and waits out two of quiet.
const PUBLISHER_TIME = 15_000;
const POLL_EVERY = 1000;

/**
 * Publishes what a push or rollback has just written and read back, so without waiting for quiet. Gives the exit code.
 * A deployed publisher will find the values anyway, so a failure counts only where the mirror was asked for.
 */
export async function publishAfterPush(
  context: Context,
  stage: Stage,
  { waitsForPublisher = false } = {},
): Promise<number> {
  const failure = opened.has(context) || givenUrl(context) !== undefined ? 1 : 0;
  try {
    const bucket = opened.get(context) ?? (await bucketIfAny(context, stage));
    if (!bucket) return 0;
    const { publication, summary } = await publishFromCommand(context, stage, bucket, 0);
    say(summary);
    if (publication.result === 'deferred' && waitsForPublisher) return await waitForPublisher(context, stage, bucket);
    return publication.result === 'unsettled' ? failure : 0;
  } catch (error) {
    warn(issuesOf(error));
    say('SSM holds the values, but they could not be published to the mirror from here.');
    return failure;
  }
}

async function waitForPublisher(context: Context, stage: Stage, bucket: MirrorBucket): Promise<number> {
  const { liveTransport } = await context.ssm(stage.deployment);
  const { listings } = await readSsmState(stage, liveTransport);
  const path = stagePath(stage);
  for (let waited = 0; waited < PUBLISHER_TIME; waited += POLL_EVERY) {
    await sleep(POLL_EVERY);
    const { state } = await readCurrent(bucket);
    if (!state || changesBetween({ [path]: state.listings[path] ?? [] }, { [path]: listings[path] ?? [] }).length > 0)
      continue;
    say(`The publisher has published version ${state.version}.`);
    return 0;
  }
  say("The publisher has not published the values, so functions do not get them yet. Look at the publisher's log.");
  return 1;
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
