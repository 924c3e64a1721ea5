import { setTimeout as sleep } from 'node:timers/promises';
import { issuesOf } from '../../lib/errors/config-error.js';
import type { Stage } from '../deployment/stage.js';
import type { MirrorBucket } from '../mirror/bucket.js';
import { changesAt } from '../mirror/history/changes.js';
import { readCurrent } from '../mirror/history/states.js';
import type { Publication } from '../mirror/publisher/publish.js';
import { readSsmState } from '../mirror/publisher/ssm-state.js';
import { stagePath } from '../parameters/reading/readers.js';
import type { Context } from './context.js';
import { bucketIfAny, isMirrorAskedFor } from './mirror-access.js';
import { say, warn } from './output.js';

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
  const failure = isMirrorAskedFor(context) ? 1 : 0;
  try {
    const bucket = await bucketIfAny(context, stage);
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
    if (!state || changesAt(path, state.listings, listings).length > 0) continue;
    say(`The publisher has published version ${state.version}.`);
    return 0;
  }
  say("The publisher has not published the values, so functions do not get them yet. Look at the publisher's log.");
  return 1;
}
