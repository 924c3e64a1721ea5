// The Lambda function that keeps a stage's mirror. It runs on the stage's layer.

import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { ConfigError, issuesOf } from '../../../lib/errors/config-error.js';
import { ageOf, parseMirrorUrl, STALE_AFTER, serializeHeartbeat } from '../../../lib/remote/mirror/format.js';
import { meaningsOf } from '../../../lib/remote/ssm/location.js';
import { unfinishedPushIn } from '../../../lib/remote/ssm/lock.js';
import { PACKED_FOLDER } from '../../../lib/remote/ssm/packed.js';
import { readPath } from '../../aws/parameter-path.js';
import { connectSsm } from '../../aws/ssm-access.js';
import type { StackValue } from '../../deployment/stack-values.js';
import type { Stage } from '../../deployment/stage.js';
import { attachedStage } from '../../layer/layer-stage.js';
import {
  answerCloudFormation,
  isStackEvent,
  type LambdaContext,
  type StackEvent,
} from '../../stack-function/cloudformation.js';
import { namingRole } from '../../stack-function/own-role.js';
import { emptyBucket, MirrorBucket } from '../bucket.js';
import { type Current, readCurrent } from '../history/states.js';
import { DEPLOYMENT_FILE, mirroredLocations } from '../scope.js';
import { type Publication, type Publishing, publish, QUIET_TIME } from './publish.js';
import { takeTurn } from './turn.js';
import { withoutOwnSources } from './validate.js';

// How long a scheduled run or a deploy waits for SSM to settle.
const RETRY_FOR = 30_000;
// A change of IAM takes some seconds to be felt everywhere.
const IAM_PAUSE = 5000;
const IAM_ATTEMPTS = 12;
// For one more attempt, and the answer to CloudFormation.
const TIME_IN_RESERVE = 60_000;

/** The properties of the two custom resources. */
interface Task {
  readonly Task?: 'cleanup' | 'publish';
  /** The stack's values that cannot be made before the first publish, as JSON. */
  readonly MadeLater?: string;
}

export async function handler(event: ChangeEvent | StackEvent, context: LambdaContext): Promise<void> {
  if (isStackEvent(event)) return answerCloudFormation(event, context, () => serveStack(event, context));
  if (event?.source !== 'aws.ssm') return publishAndLog(deployedStage(), RETRY_FOR);
  return serveChange(event);
}

async function serveChange(event: ChangeEvent): Promise<void> {
  const bucket = openBucket();
  // A full run meets the same error, and knows what to do about it.
  const { state } = await readCurrent(bucket).catch((): Current => ({}));
  if (state && ageOf(state) >= 0 && state.confirmedAt > latestTimeOf(event)) return log({ result: 'unchanged', state });
  if (!(await takeTurn(bucket))) return log({ result: 'deferred', reason: 'another run is about to start' });

  const stage = deployedStage();
  const { liveTransport: transport } = await connectSsm({});
  // If SSM has not settled, the write that unsettles it brings an event of its own.
  if (!(await isDuringPush(event, { stage, transport }))) await publishAndLog(stage, 0, Date.now());
}

function latestTimeOf({ time }: ChangeEvent): number {
  return time ? Math.min(Date.parse(time) + 1000, Date.now()) : Date.now();
}

async function serveStack(
  { RequestType: request, ResourceProperties }: StackEvent,
  context: LambdaContext,
): Promise<void> {
  const { Task: task, MadeLater = '[]' } = ResourceProperties as Task;
  if (task === 'cleanup') return request === 'Delete' ? emptyForGood() : undefined;
  if (request === 'Delete') return;
  const publishing = publishForDeploy(deployedStage(JSON.parse(MadeLater)), context);
  // An update may be a stack's rollback, which a failure here would leave stuck. The gate is what stops a deploy.
  await (request === 'Create' ? publishing : publishing.catch((error) => console.error(String(error))));
}

/** For some minutes after versioning is turned on, S3 may answer 404 for a new object. Functions must find it there. */
async function publishForDeploy(stage: Stage, context: LambdaContext): Promise<void> {
  const bucket = openBucket();
  for (let denials = 0; ; await sleep(IAM_PAUSE)) {
    try {
      await publishAndLog(stage, RETRY_FOR);
      if (await bucket.get()) return;
    } catch (error) {
      const issues = error instanceof ConfigError ? error.issues : [];
      const isNotFound = issues.some(({ code, name }) => code === 'import' && name === bucket.address.url);
      const mayPass = isNotFound || (issues.some(({ code }) => code === 'denied') && ++denials < IAM_ATTEMPTS);
      if (!mayPass || (!isNotFound && context.getRemainingTimeInMillis() < TIME_IN_RESERVE)) throw error;
    }
    // To fail would only make another new bucket. Functions read SSM until the schedule has published.
    if (context.getRemainingTimeInMillis() < TIME_IN_RESERVE)
      return log({ result: 'deferred', reason: 'S3 does not have the object yet; the schedule will publish it' });
  }
}

/** The right to write is gone by now, but a run that is under way may not have felt that yet. */
async function emptyForGood(): Promise<void> {
  const bucket = openBucket();
  await emptyBucket(bucket);
  do await sleep(IAM_PAUSE);
  while ((await emptyBucket(bucket)) > 0);
}

/** Lambda logs the ConfigError of an invalid state, and counts the invocation among the function's `Errors`. */
async function publishAndLog(stage: Stage, retryFor: number, touchedAt?: number): Promise<void> {
  // A new connection for each run, so that no secret is remembered from the last.
  const { transport, liveTransport } = await connectSsm({});
  const publication = await keepMirror({
    stage,
    bucket: openBucket(),
    transport: liveTransport,
    validate: withoutOwnSources(stage, transport),
    quietTime: QUIET_TIME,
    retryFor,
    touchedAt,
    kmsKey: process.env.STAGEBIND_MIRROR_KEY,
  }).catch((error) => {
    const issues = namingRole(issuesOf(error), 'publisher', process.env.STAGEBIND_ROLE);
    throw new ConfigError(issues, stage.deployment.stage, error.cause);
  });
  log(publication);
}

const log = (publication: Publication): void => console.log(JSON.stringify(logEntry(publication)));

function logEntry(publication: Publication): object {
  const event = `stagebind.mirror-${publication.result}`;
  if ('reason' in publication) return { event, reason: publication.reason };
  const { version, changes } = publication.state;
  return publication.result === 'published' ? { event, version, changes } : { event, version };
}

function deployedStage(stackValues: readonly StackValue[] = []): Stage {
  return attachedStage({ ...JSON.parse(readFileSync(resolve(DEPLOYMENT_FILE), 'utf8')), stackValues });
}

const openBucket = () => new MirrorBucket(parseMirrorUrl(process.env.STAGEBIND_MIRROR ?? '', 'STAGEBIND_MIRROR'), {});

/** As much as the publisher reads of an event of Parameter Store. */
export interface ChangeEvent {
  readonly source?: string;
  /** Cut to a whole second. */
  readonly time?: string;
  readonly detail?: { readonly name?: string };
}

/**
 * A push sends an event for each of its writes, and a full run for each would use up SSM's quota. One request for the
 * lock's folder tells whether the push is still under way. If so, the deletion of its lock will bring the next event.
 */
export async function isDuringPush(
  { detail }: ChangeEvent,
  { stage, transport }: Pick<Publishing, 'stage' | 'transport'>,
): Promise<boolean> {
  const paths = mirroredLocations(stage).flatMap((location) => meaningsOf(location).path ?? []);
  const path = paths.findLast((each) => detail?.name?.startsWith(each));
  // A full run meets the same error, and knows what to do about it.
  const locks = path ? await readPath(path + PACKED_FOLDER, transport).catch(() => []) : [];
  return unfinishedPushIn(locks)?.state === 'running';
}

/**
 * One run of the stack's own publisher. Where SSM is invalid or down for long, it also sends a heartbeat, so that the
 * whole fleet does not turn to SSM: that would gain nothing, and use up the quota that the repair needs.
 */
export async function keepMirror(publishing: Omit<Publishing, 'caller'>): Promise<Publication> {
  try {
    return await publish({ ...publishing, caller: 'publisher' });
  } catch (error) {
    // The first error is the one to report.
    if (isCausedBySsm(error, publishing.bucket)) await sendHeartbeat(publishing.bucket).catch(() => {});
    throw error;
  }
}

/** A publisher that lacks a permission, or cannot write, knows no better than a function. */
function isCausedBySsm(error: unknown, { address }: MirrorBucket): boolean {
  return (
    error instanceof ConfigError && error.issues.every(({ code, name }) => code !== 'denied' && name !== address.url)
  );
}

async function sendHeartbeat(bucket: MirrorBucket): Promise<void> {
  const { state } = await readCurrent(bucket);
  if (state && ageOf(state) > STALE_AFTER / 2) await bucket.putHeartbeat(serializeHeartbeat(Date.now()));
}
