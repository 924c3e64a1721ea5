import { fail, issuesOf } from '../../lib/errors/config-error.js';
import { type MirrorState, parseMirror } from '../../lib/remote/mirror/format.js';
import type { Deployment } from '../deployment/deployment.js';
import type { MirrorBucket, ObjectVersion } from './bucket.js';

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
