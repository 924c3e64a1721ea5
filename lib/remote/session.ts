import type { ConfigIssue } from '../errors/config-error.js';
import type { Transport } from './aws/transport.js';
import type { Deadline } from './deadline.js';

/** Something that a load survived, but that someone should look into. */
export interface RemoteWarning {
  readonly event:
    | 'stagebind.source-emptied'
    | 'stagebind.import-skipped'
    | 'stagebind.mirror-skipped'
    | 'stagebind.mirror-stale';
  readonly message: string;
  readonly ageMs?: number;
  readonly issues?: readonly ConfigIssue[];
}

/** What all the reads of one load share. */
export interface Session {
  readonly transport: Transport;
  readonly deadline: Deadline;
  /** With a last good config to fall back on, a load gives up sooner. */
  readonly hasFallback: boolean;
  warn(warning: RemoteWarning): void;
}

/** Runs a step under a share of the time that is left, so that another step can still follow if it fails. */
export function withinShare<T>(session: Session, share: number, step: (session: Session) => Promise<T>): Promise<T> {
  const timeout = Math.max(1, Math.round(session.deadline.remaining * share));
  return session.deadline.within(timeout, (deadline) => step({ ...session, deadline }));
}
