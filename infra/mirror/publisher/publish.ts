import { ConfigError } from '../../../lib/errors/config-error.js';
import { ageOf, type MirrorState, serializeMirror } from '../../../lib/remote/mirror/format.js';
import type { Transport } from '../../aws/parameter-path.js';
import type { Stage } from '../../deployment/stage.js';
import { reportOf } from '../../parameters/push-report.js';
import type { MirrorBucket } from '../bucket.js';
import { changesBetween } from '../history/changes.js';
import {
  type Current,
  demandReplaceable,
  demandSamePaths,
  lastVersion,
  readCurrent,
  readHistory,
} from '../history/states.js';
import { lagsBehind, readSsmState, type SsmState, sameListings } from './ssm-state.js';
import { fingerprintOf, type Validate } from './validate.js';

export interface Publishing {
  readonly stage: Stage;
  readonly bucket: MirrorBucket;
  /** It must send every read, and remember none. */
  readonly transport: Transport;
  readonly validate: Validate;
  /** How long SSM must stay the same before a change counts as settled. */
  readonly quietTime: number;
  /** How long to keep trying while SSM has not settled. */
  readonly retryFor: number;
  /** The `publisher` and a `deploy` have the deployed config. A `command` has whatever is in the working tree. */
  readonly caller: 'publisher' | 'deploy' | 'command';
  /** The ARN of the bucket's key. Only with it is an object under an earlier key replaced. */
  readonly kmsKey?: string | undefined;
  /** The stage's paths were overridden for one command, and so must not replace the mirror's. */
  readonly keepsPaths?: boolean;
  /**
   * When SSM may last have been written, perhaps to undo an edit that was never published. A function that saw the
   * edit in SSM keeps it until the mirror bears a later date.
   */
  readonly touchedAt?: number | undefined;
}

export type Publication =
  /** A new version, the same one with a later date, or no write at all. */
  | {
      readonly result: 'published' | 'confirmed' | 'unchanged';
      readonly state: MirrorState;
      readonly usesKms?: boolean;
    }
  /** Nothing was written: SSM is being changed, or the work is left to another run. */
  | { readonly result: 'unsettled' | 'deferred'; readonly reason: string };

/** Tools that know nothing of a push's lock write several parameters with shorter pauses than this. */
export const QUIET_TIME = 2000;

// A little less than the schedule's five minutes, so that each of its runs confirms.
const CONFIRM_AFTER = 4 * 60_000;
const MOST_WRITES = 5;
const LOST_RACE = 'lost the race';
const OTHER_CONFIG =
  'the schema, files or paths here are not those that are deployed; the deployed publisher will check the values';

// On the global timer, which the simulation replaces.
const sleep = (milliseconds: number) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/**
 * Makes the mirror hold what SSM holds, if that is valid and settled. Throws a ConfigError if it is not valid.
 *
 * Each round reads the object, then SSM, and then writes only if the object is still the same. So whoever writes read
 * SSM after the last writer did, and an older state never replaces a newer one.
 */
export async function publish(publishing: Publishing): Promise<Publication> {
  let published: Publication | undefined;
  const giveUpAt = Date.now() + publishing.retryFor;
  for (let writes = 0; writes < MOST_WRITES; writes++) {
    let outcome = await publishOnce(publishing);
    // Once a version is out, whatever unsettles SSM again is left to the run that its event starts.
    while (!published && isUnsettled(outcome) && Date.now() < giveUpAt) {
      await sleep(publishing.quietTime);
      outcome = await publishOnce(publishing);
    }
    if (outcome === LOST_RACE) continue;
    if (outcome.result !== 'published') return published ?? outcome;
    // A write is followed by another round. SSM may have been set back to the old values while this one was writing,
    // and the run for that change would have compared them with the old object, and found nothing to do.
    published = outcome;
  }
  return published ?? { result: 'unsettled', reason: 'others keep writing the mirror' };
}

const isUnsettled = (outcome: Publication | typeof LOST_RACE) =>
  outcome !== LOST_RACE && outcome.result === 'unsettled';

async function publishOnce(publishing: Publishing): Promise<Publication | typeof LOST_RACE> {
  const { stage, bucket, transport, validate, caller } = publishing;
  const current = await readCurrent(bucket, publishing.kmsKey);
  if (caller !== 'publisher') demandReplaceable(current, stage, bucket);

  const ssm = await readSsmState(stage, transport);
  const isSame = current.state !== undefined && sameListings(current.state.listings, ssm.listings);
  // Only the publisher and a deploy have the deployed config. A command must take the mirror's word for what it is.
  const deployed = caller === 'command' ? current.state?.deployed : fingerprintOf(stage);
  // What is valid for the next deploy may not be valid for the functions that run now.
  const isOtherConfig = deployed !== undefined && deployed !== fingerprintOf(stage);
  if (isOtherConfig && !isSame) return { result: 'deferred', reason: OTHER_CONFIG };
  if (publishing.keepsPaths) demandSamePaths(current, stage, bucket);

  const reason = isSame ? undefined : await whyUnsettled(ssm, current, publishing);
  if (reason) return { result: 'unsettled', reason };

  const issues = await validate(ssm.listings, current.state?.listings);
  if (issues.length > 0) throw new ConfigError(issues, stage.deployment.stage);
  const isConfirmed = isSame && current.state.deployed === deployed && isRecent(current.state, publishing);
  if (isConfirmed) return { result: 'unchanged', state: current.state };
  return write({ ...(await nextState(ssm, current, publishing)), deployed }, current, bucket);
}

function isRecent(state: MirrorState, { touchedAt = 0 }: Publishing): boolean {
  return ageOf(state) < CONFIRM_AFTER && state.confirmedAt >= touchedAt;
}

/** A listing of several pages is not one moment's, so a change counts once a second listing agrees with the first. */
async function whyUnsettled(
  first: SsmState,
  { state }: Current,
  { stage, transport, quietTime }: Publishing,
): Promise<string | undefined> {
  if (!first.push) await sleep(quietTime);
  const { push, listings } = first.push ? first : await readSsmState(stage, transport);
  if (push?.state === 'stopped')
    throw new ConfigError([{ code: 'invalid', ...reportOf(push) }], stage.deployment.stage);
  if (push) return `a push to ${push.path} is under way`;
  if (!sameListings(first.listings, listings)) return 'SSM is still being changed';
  return state && lagsBehind(listings, state.listings) ? 'SSM gives older values than the mirror holds' : undefined;
}

async function write(
  state: MirrorState,
  current: Current,
  bucket: MirrorBucket,
): Promise<Publication | typeof LOST_RACE> {
  const written = await bucket.put(serializeMirror(state), state.version, current.object);
  if (!written) return LOST_RACE;
  if (state.version !== current.state?.version) return { result: 'published', state, ...written };
  await dropEarlierConfirmation(current, bucket);
  return { result: 'confirmed', state, ...written };
}

async function nextState(
  { listings, readAt }: SsmState,
  current: Current,
  publishing: Publishing,
): Promise<MirrorState> {
  // Where the object was deleted or cannot be read, its earlier versions say how to go on.
  const previous = current.state ?? (await readHistory(publishing.bucket)).states[0];
  const changes = changesBetween(previous?.listings ?? {}, listings);
  const { service, stage } = publishing.stage.deployment;
  const seen = { service, stage, confirmedAt: readAt, listings };
  if (current.state && changes.length === 0) return { ...current.state, ...seen };
  const last = current.state?.version ?? (await lastVersion(publishing.bucket));
  return { version: last + 1, publishedAt: readAt, changes, ...seen };
}

/**
 * Otherwise the bucket would gain a version every five minutes. A state's first version stays, because S3 counts the
 * days of the state before it from the date of that version.
 */
async function dropEarlierConfirmation({ object, state }: Current, bucket: MirrorBucket): Promise<void> {
  // Without versioning there is no id, or the id "null", and deleting it would delete what was just written.
  if (!object?.id || object.id === 'null' || state?.confirmedAt === state?.publishedAt) return;
  // A version that is left behind does no harm, and expires.
  await bucket.delete(object).catch(() => {});
}
