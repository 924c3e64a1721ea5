import { type Diagnostic, renderIssue } from '../../../lib/errors/config-error.js';
import { ageOf, type MirrorState, STALE_AFTER } from '../../../lib/remote/mirror/format.js';
import type { SsmAccess } from '../../aws/ssm-access.js';
import type { Stage } from '../../deployment/stage.js';
import type { MirrorBucket } from '../bucket.js';
import { changesBetween, summaryOf } from '../history/changes.js';
import { demandOwnState, readCurrent } from '../history/states.js';
import { type Publication, type Publishing, publish, QUIET_TIME } from './publish.js';
import { readSsmState, type SsmState } from './ssm-state.js';
import { likeTheGate } from './validate.js';

// Long enough for a short push to end; a person is waiting.
const MOST_QUIET_TIMES = 3;

/** Does what the publisher does, from a command or the plugin. */
export function publishHere(
  stage: Stage,
  bucket: MirrorBucket,
  ssm: SsmAccess,
  { quietTime = QUIET_TIME, ...who }: Pick<Publishing, 'caller' | 'keepsPaths'> & { quietTime?: number | undefined },
): Promise<Publication> {
  const validate = likeTheGate(stage, ssm.transport);
  const retryFor = MOST_QUIET_TIMES * quietTime;
  const touchedAt = Date.now();
  return publish({ stage, bucket, transport: ssm.liveTransport, validate, quietTime, retryFor, touchedAt, ...who });
}

export function describePublication(publication: Publication, url: string): string {
  if ('reason' in publication) return `Nothing was published to ${url}, because ${publication.reason}.`;
  const { version, changes } = publication.state;
  if (publication.result !== 'published') return `${url} is up to date, at version ${version}.`;
  return `Published version ${version} to ${url}${changes.length > 0 ? `: ${summaryOf(changes)}` : '.'}`;
}

const PUBLISH = 'run `stagebind publish`';
const LOOK_AT_PUBLISHER = `${PUBLISH}, and look at the publisher's log`;

/** Whether functions get something other than what SSM holds, and why. Nothing if all is well. */
export async function mirrorStatus(
  stage: Stage,
  bucket: MirrorBucket,
  ssm: SsmAccess,
): Promise<Diagnostic | undefined> {
  const name = bucket.address.url;
  const { state, issue } = await readCurrent(bucket);
  if (issue) return issue;
  if (!state) return { name, message: 'does not exist, so functions read SSM', hints: [PUBLISH] };
  demandOwnState(stage.deployment, state, name);

  const now = await readSsmState(stage, ssm.transport);
  const lacking = Object.keys(now.listings).filter((location) => !Object.hasOwn(state.listings, location));
  if (lacking.length > 0)
    return { name, message: `is for other paths: it lacks ${lacking.join(', ')}`, hints: ['deploy this stage'] };

  const changes = changesBetween(state.listings, now.listings);
  const staleness = stalenessOf(state);
  if (changes.length === 0) return staleness ? { name, message: staleness, hints: [LOOK_AT_PUBLISHER] } : undefined;
  const { reason, advice } = await whyBehind(stage, now, ssm);
  const hints = [
    `version ${state.version} differs in ${summaryOf(changes)}`,
    ...(staleness ? [`it ${staleness}`] : []),
  ];
  return { name, message: `is behind SSM, because ${reason}`, hints: [...hints, ...advice] };
}

function stalenessOf(state: MirrorState): string | undefined {
  if (ageOf(state) <= STALE_AFTER) return undefined;
  return `was last confirmed ${Math.round(ageOf(state) / 60_000)} minutes ago`;
}

async function whyBehind(
  stage: Stage,
  { push, listings }: SsmState,
  { transport }: SsmAccess,
): Promise<{ reason: string; advice: readonly string[] }> {
  if (push?.state === 'running') return { reason: `a push to ${push.path} is under way`, advice: [] };
  if (push) return { reason: `a push to ${push.path} stopped part-way`, advice: [] };
  const issues = await likeTheGate(stage, transport)(listings, undefined);
  if (issues.length === 0) return { reason: 'the change has not been published yet', advice: [LOOK_AT_PUBLISHER] };
  const lines = issues.map(({ name, message }) => renderIssue({ name, message }).trim());
  return { reason: 'SSM holds an invalid config', advice: [...lines, 'put it right, or run `stagebind rollback`'] };
}
