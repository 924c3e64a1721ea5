import { randomBytes } from 'node:crypto';
import { modifiedAt } from '../../../lib/remote/ssm/fetch.js';
import { LEASE, type LockRecord, lockName, lockText, type Push, pushesIn } from '../../../lib/remote/ssm/lock.js';
import type { Parameter } from '../../aws/parameter-path.js';
import { ConflictError, type PathStore, type Receipt, RejectedError, readBack } from './path-store.js';

// A write may take ten seconds, and must end well within the lease.
const RENEW_AFTER = 4000;

/** The lease that one push has on a path. */
export class Lock {
  readonly name: string;
  readonly #store: PathStore;
  #record: LockRecord;
  #renewal: Receipt | undefined;
  #mayExist = true;

  constructor(store: PathStore, record: LockRecord) {
    this.#store = store;
    this.#record = record;
    this.name = lockName(store.path, randomBytes(8).toString('hex'));
  }

  /** A listing that is no older than the lock. */
  async list(): Promise<Parameter[]> {
    await this.keep();
    const isOwn = ({ Name, Version = 0 }: Parameter) => Name === this.name && Version >= (this.#renewal?.version ?? 0);
    const lagging = (listing: readonly Parameter[]) => (listing.some(isOwn) ? undefined : this.name);
    return readBack(() => this.#store.list(), this.#store.clock, lagging);
  }

  /** Writes the lock if it is new, is due for renewal, or has something new to say. Throws if the lease has lapsed. */
  async keep(record = this.#record): Promise<void> {
    const { clock, path } = this.#store;
    const previous = this.#renewal;
    const isSame = lockText(record) === lockText(this.#record);
    if (previous && isSame && clock.now() - previous.sentAt < RENEW_AFTER) return;
    this.#record = record;
    this.#renewal = await writeLock(this.#store, this.name, record).catch((error) => {
      this.#mayExist = previous !== undefined || !(error instanceof RejectedError);
      throw error;
    });
    if (previous && clock.now() - previous.sentAt >= LEASE)
      throw new ConflictError(path, 'this push was held up for so long that another may have taken its turn');
  }

  /** Ends a push that has landed, or that wrote nothing. False if the lock is still there. */
  async release(): Promise<boolean> {
    return !this.#mayExist || removeLock(this.#store, this.name);
  }

  /** Ends a push that wrote part of its plan. The lock stays to say so, but holds nobody up. */
  async markStopped(): Promise<void> {
    await succeeds(writeLock(this.#store, this.name, { ...this.#record, state: 'stopped' }));
  }
}

export function writeLock(store: PathStore, Name: string, record: LockRecord): Promise<Receipt> {
  return store.put({ Name, Value: lockText(record), Type: 'String' }, { overwrite: true });
}

/** False if it could not be deleted. It then says that its push is over, if it can be written. */
export async function removeLock(store: PathStore, name: string): Promise<boolean> {
  const isGone = await succeeds(store.delete(name));
  if (!isGone) await succeeds(writeLock(store, name, { state: 'finished' }));
  return isGone;
}

/** Tidying up may fail without harm: a lock that is left behind lapses, and is reported. */
export const succeeds = (task: Promise<unknown>): Promise<boolean> =>
  task.then(
    () => true,
    () => false,
  );

const WAIT_TIMEOUT = 60_000;
const LONGEST_PAUSE = 500;

export interface Watcher {
  readonly onProgress: (message: string) => void;
  /** Ends a wait, and stops a push before its next write. */
  readonly signal?: AbortSignal | undefined;
}

/** Waits its turn among the pushes to one path, for a limited time in all. */
export class Queue {
  readonly #store: PathStore;
  readonly #watcher: Watcher;
  #waited = 0;
  /** How far SSM's clock is ahead of ours. Until a lock of ours has been read back, it is taken to be right. */
  #skew = 0;

  constructor(store: PathStore, watcher: Watcher) {
    this.#store = store;
    this.#watcher = watcher;
  }

  /** The path's parameters once no push is changing them, or as they are when the wait times out. */
  async quietListing(): Promise<Parameter[]> {
    for (;;) {
      const listing = await this.#store.list();
      const rival = this.pushesIn(listing).find(isRunning);
      if (!rival || this.#waited >= WAIT_TIMEOUT) return listing;
      await this.#pause(rival);
    }
  }

  /**
   * SSM has no conditional overwrite, and a deleted name should not be used again soon. So each push writes a lock
   * with a new name and then looks for others. Of two that overlap, the later is sure to see the earlier.
   */
  async acquire(record: LockRecord): Promise<Lock> {
    for (;;) {
      const lock = new Lock(this.#store, record);
      const rival = await this.#rivalOf(lock).catch(async (error) => {
        await lock.release();
        throw error;
      });
      if (!rival) return lock;
      await lock.release();
      if (this.#waited >= WAIT_TIMEOUT)
        throw new ConflictError(this.#store.path, `a push from ${rival.record.host} is still running`);
      await this.#pause(rival);
      await this.quietListing();
    }
  }

  /** The pushes to this path, by SSM's clock. */
  pushesIn(listing: readonly Parameter[]): Push[] {
    return pushesIn(listing, this.#store.clock.now() + this.#skew).filter(({ path }) => path === this.#store.path);
  }

  async #rivalOf(own: Lock): Promise<Push | undefined> {
    const listing = await own.list();
    // The lock was written a moment ago, so this errs on the side of waiting.
    for (const lock of listing) if (lock.Name === own.name) this.#skew = modifiedAt(lock) - this.#store.clock.now();
    return this.pushesIn(listing).find((push) => push.lock.Name !== own.name && isRunning(push));
  }

  async #pause({ record }: Push): Promise<void> {
    this.#watcher.signal?.throwIfAborted();
    if (this.#waited === 0) this.#watcher.onProgress(`Waiting for a push from ${record.host} to finish`);
    // At random, so that two pushes that gave way to each other do not meet again.
    const pause = LONGEST_PAUSE * (0.1 + 0.9 * Math.random());
    this.#waited += pause;
    await this.#store.clock.sleep(pause);
  }
}

const isRunning = ({ state }: Push) => state === 'running';
