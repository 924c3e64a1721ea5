import { ConfigError, type ConfigIssue, fail, issuesOf } from '../../../lib/errors/config-error.js';
import { type MirrorState, parseMirror } from '../../../lib/remote/mirror/format.js';
import { listingKey } from '../../../lib/remote/ssm/location.js';
import type { Deployment } from '../../deployment/deployment.js';
import type { Stage } from '../../deployment/stage.js';
import type { MirrorBucket, ObjectVersion } from '../bucket.js';
import { mirroredLocations } from '../scope.js';

/** The mirror as it is now. With no object, it has neither a state nor an issue. */
export interface Current {
  readonly object?: ObjectVersion | undefined;
  readonly state?: MirrorState;
  /** Why the object gives no state. */
  readonly issue?: ConfigIssue | undefined;
}

/** `kmsKey` is the ARN of the key that the bucket encrypts with now, if the caller knows it. */
export async function readCurrent(bucket: MirrorBucket, kmsKey?: string): Promise<Current> {
  let object: ObjectVersion | undefined;
  try {
    const stored = await bucket.get();
    if (!stored) return {};
    object = stored;
    return { object, state: parseMirror(stored.text, bucket.address.url) };
  } catch (error) {
    const [issue] = issuesOf(error);
    if (issue?.code === 'denied' && kmsKey) {
      // After a change of `kmsKey`, the object is under a key that is no longer granted. Any other denial may pass.
      const head = await bucket.head();
      if (head.kmsKey !== kmsKey) object = head;
    }
    if (!object) throw error;
    return { object, issue };
  }
}

/** A command replaces a damaged object, but not another stage's, nor one that may be sound and that it cannot read. */
export function demandReplaceable({ state, issue }: Current, stage: Stage, { address }: MirrorBucket): void {
  if (issue && issue.code !== 'syntax') throw new ConfigError([issue]);
  if (state) demandOwnState(stage.deployment, state, address.url);
}

export function demandSamePaths({ state }: Current, stage: Stage, { address }: MirrorBucket): void {
  if (!state) return;
  const held = Object.keys(state.listings).sort().join(', ');
  const wanted = mirroredLocations(stage).map(listingKey).join(', ');
  if (held === wanted) return;
  const hints = ['leave out --ssm-path, or delete the object first'];
  fail({ code: 'option', name: address.url, message: `holds ${held}, and not ${wanted}`, hints });
}

export interface History {
  /** Newest first. */
  readonly states: readonly MirrorState[];
  /** How many versions of the object are damaged, or under a key that may not be used. */
  readonly unreadable: number;
}

const AT_ONCE = 16;

/** The versions of the mirror's object that hold something, newest first. */
async function objectVersions(bucket: MirrorBucket): Promise<ObjectVersion[]> {
  const { key } = bucket.address;
  return (await bucket.versions(key)).filter((version) => version.key === key && !version.isDeleteMarker);
}

/** The highest number that a state has had, even one that can no longer be decrypted; 0 if there is none. */
export async function lastVersion(bucket: MirrorBucket): Promise<number> {
  for (const { id } of await objectVersions(bucket)) {
    const { version } = await bucket.head(id);
    if (version) return version;
  }
  return 0;
}

/** Every published state that has not expired. */
export async function readHistory(bucket: MirrorBucket): Promise<History> {
  const versions = await objectVersions(bucket);
  const states = new Map<number, MirrorState>();
  let unreadable = 0;
  const read = async ({ id }: ObjectVersion) => {
    try {
      const object = await bucket.get(id);
      return object && parseMirror(object.text, bucket.address.url);
    } catch (error) {
      if (issuesOf(error).some(({ code }) => code === 'unavailable')) throw error;
      unreadable++;
      return undefined;
    }
  };
  for (let start = 0; start < versions.length; start += AT_ONCE) {
    for (const state of await Promise.all(versions.slice(start, start + AT_ONCE).map(read))) {
      // A state is there twice: as it was published, and as it was last confirmed.
      if (state && !states.has(state.version)) states.set(state.version, state);
    }
  }
  return { states: [...states.values()], unreadable };
}

export const belongsTo = ({ service, stage }: Deployment, state: MirrorState): boolean =>
  state.service === service && state.stage === stage;

/** `--mirror` with the wrong URL must not give one stage the values of another. */
export function demandOwnState(deployment: Deployment, state: MirrorState, url: string): void {
  if (belongsTo(deployment, state)) return;
  const message = `is the mirror of ${state.service} ${state.stage}, not of ${deployment.service} ${deployment.stage}`;
  fail({ code: 'option', name: url, message, hints: ['check --stage and --mirror'] });
}
