// The Lambda function that keeps a stage's mirror. It runs on the stage's layer.
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { ConfigError, issuesOf } from '../../lib/errors/config-error.js';
import { parseMirrorUrl } from '../../lib/remote/mirror/format.js';
import { connectSsm } from '../aws/ssm-access.js';
import { attachedStage } from '../layer/layer-stage.js';
import {
  answerCloudFormation,
  isStackEvent,
  type LambdaContext,
  type StackEvent,
} from '../stack-function/cloudformation.js';
import { MirrorBucket } from './bucket.js';
import { type ChangeEvent, isDuringPush } from './during-push.js';
import { emptyBucket } from './empty-bucket.js';
import { keepMirror } from './keep-mirror.js';
import { type Publication, QUIET_TIME } from './publish.js';
import { DEPLOYMENT_FILE } from './scope.js';
import { withoutOwnSources } from './validate.js';

const PATIENCE = 30_000;
// A change of IAM takes some seconds to be felt everywhere.
const IAM_PAUSE = 5000;
const IAM_ATTEMPTS = 12;

export async function handler(event: ChangeEvent | StackEvent, context: LambdaContext): Promise<void> {
  if (isStackEvent(event)) return answerCloudFormation(event, context, () => serveStack(event));
  if (event?.source !== 'aws.ssm') return publishAndLog(PATIENCE);
  const { liveTransport: transport } = await connectSsm({});
  // If SSM has not settled, the write that unsettles it brings an event of its own.
  if (!(await isDuringPush(event, { stage: deployedStage(), transport }))) await publishAndLog(0, latestTimeOf(event));
}

function latestTimeOf({ time }: ChangeEvent): number {
  return time ? Math.min(Date.parse(time) + 1000, Date.now()) : Date.now();
}

async function serveStack({ RequestType: request, ResourceProperties: { Task: task } }: StackEvent): Promise<void> {
  if (task === 'cleanup') return request === 'Delete' ? emptyForGood() : undefined;
  if (request === 'Create') return publishForDeploy();
  // An update may be a stack's rollback, which a failure here would leave stuck. The gate is what stops a deploy.
  if (request === 'Update') await publishForDeploy().catch((error) => console.error(String(error)));
}

async function publishForDeploy(attempt = 1): Promise<void> {
  try {
    await publishAndLog(PATIENCE);
  } catch (error) {
    const isDenied = error instanceof ConfigError && issuesOf(error).some(({ code }) => code === 'denied');
    if (!isDenied || attempt === IAM_ATTEMPTS) throw error;
    await sleep(IAM_PAUSE);
    await publishForDeploy(attempt + 1);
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
async function publishAndLog(patience: number, touchedAt?: number): Promise<void> {
  const stage = deployedStage();
  // A new connection for each run, so that no secret is remembered from the last.
  const { transport, liveTransport } = await connectSsm({});
  const publication = await keepMirror({
    stage,
    bucket: openBucket(),
    transport: liveTransport,
    validate: withoutOwnSources(stage, transport),
    quietTime: QUIET_TIME,
    patience,
    touchedAt,
    kmsKey: process.env.STAGEBIND_MIRROR_KEY,
  });
  console.log(JSON.stringify(logEntry(publication)));
}

function logEntry(publication: Publication): object {
  const event = `stagebind.mirror-${publication.result}`;
  if ('reason' in publication) return { event, reason: publication.reason };
  const { version, changes } = publication.state;
  return publication.result === 'published' ? { event, version, changes } : { event, version };
}

const deployedStage = () => attachedStage(JSON.parse(readFileSync(resolve(DEPLOYMENT_FILE), 'utf8')));

const openBucket = () => new MirrorBucket(parseMirrorUrl(process.env.STAGEBIND_MIRROR ?? '', 'STAGEBIND_MIRROR'), {});
