import { ConfigError, type ConfigIssue, fail, issuesOf } from '../../lib/errors/config-error.js';
import { type MirrorState, parseMirror } from '../../lib/remote/mirror/format.js';
import type { Stage } from '../deployment/stage.js';
import type { MirrorBucket, ObjectVersion } from './bucket.js';
import { demandOwnState } from './history.js';
import { mirroredLocations } from './scope.js';

/** The mirror as it is now. With no object, it has neither a state nor a fault. */
export interface Current {
  readonly object?: ObjectVersion | undefined;
  readonly state?: MirrorState;
  /** Why the object gives no state. */
  readonly fault?: ConfigIssue | undefined;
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
    const [fault] = issuesOf(error);
    if (fault?.code === 'denied' && kmsKey) {
      // After a change of `kmsKey`, the object is under a key that is no longer granted. Any other denial may pass.
      const head = await bucket.head();
      if (head.kmsKey !== kmsKey) object = head;
    }
    if (!object) throw error;
    return { object, fault };
  }
}

/** A command replaces a damaged object, but not another stage's, nor one that may be sound and that it cannot read. */
export function demandReplaceable({ state, fault }: Current, stage: Stage, { address }: MirrorBucket): void {
  if (fault && fault.code !== 'syntax') throw new ConfigError([fault]);
  if (state) demandOwnState(stage.deployment, state, address.url);
}

export function demandSamePaths({ state }: Current, stage: Stage, { address }: MirrorBucket): void {
  if (!state) return;
  const held = Object.keys(state.listings).sort().join(', ');
  const wanted = mirroredLocations(stage)
    .map(({ name }) => name)
    .join(', ');
  if (held === wanted) return;
  const hints = ['leave out --ssm-path, or delete the object first'];
  fail({ code: 'option', name: address.url, message: `holds ${held}, and not ${wanted}`, hints });
}
