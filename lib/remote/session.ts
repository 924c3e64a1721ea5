import type { ConfigIssue } from '../errors/config-error.js';
import type { Transport } from './aws/transport.js';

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

/** Where one load found its stored values. */
export interface Provenance {
  readonly source: 'ssm' | 'mirror' | 'files';
  /** The mirror's version, if the values are those that it holds. */
  readonly mirrorVersion?: number | undefined;
  readonly isStale?: boolean;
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

export const TIMED_OUT = { code: 'Timeout' } as const;

/** One time limit for all that a load waits for. Its timer lives only as long as the load. */
export class Deadline {
  readonly timeout: number;
  readonly #timer: NodeJS.Timeout;
  readonly #start = Date.now();
  /** How to stop each thing that is still under way. */
  readonly #stops = new Set<() => void>();
  #isOver = false;

  constructor(timeout: number) {
    this.timeout = timeout;
    this.#timer = setTimeout(() => this.end(), timeout);
  }

  get remaining(): number {
    return this.#start + this.timeout - Date.now();
  }

  /** Stops all that is still under way. */
  end(): void {
    this.#isOver = true;
    clearTimeout(this.#timer);
    for (const stop of this.#stops) stop();
    this.#stops.clear();
  }

  /** Rejects with TIMED_OUT at the deadline, even if the task ignores its signal. */
  run<T>(task: (signal: AbortSignal) => T | Promise<T>): Promise<T> {
    if (this.#isOver) return Promise.reject(TIMED_OUT);
    return new Promise((resolve, reject) => {
      // Each task gets a signal of its own, because Node warns once one has more than ten listeners.
      const controller = new AbortController();
      const stop = () => {
        reject(TIMED_OUT);
        controller.abort();
      };
      this.#stops.add(stop);
      new Promise<T>((settle) => settle(task(controller.signal)))
        .finally(() => this.#stops.delete(stop))
        .then(resolve, reject);
    });
  }

  /** Rejects with TIMED_OUT if the deadline comes first. */
  sleep(milliseconds: number): Promise<void> {
    if (this.#isOver) return Promise.reject(TIMED_OUT);
    return new Promise((resolve, reject) => {
      const timer = setTimeout(resolve, milliseconds);
      this.#stops.add(() => {
        clearTimeout(timer);
        reject(TIMED_OUT);
      });
    });
  }

  /** Gives a step its own limit, inside this one. Whatever the step leaves under way is stopped when it ends. */
  async within<T>(timeout: number, step: (deadline: Deadline) => Promise<T>): Promise<T> {
    const inner = new Deadline(timeout);
    if (this.#isOver) inner.end();
    this.#stops.add(() => inner.end());
    try {
      return await step(inner);
    } finally {
      inner.end();
    }
  }
}
