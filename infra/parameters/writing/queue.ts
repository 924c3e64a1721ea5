import type { Parameter } from '../../aws/parameter-path.js';
import { LEASE, type LockRecord, lockRecordOf, modifiedAt } from '../lock-record.js';
import { Conflict } from './failure.js';
import { Lock } from './lock.js';
import { hasEnded } from './lock-owner.js';
import type { PathStore } from './path-store.js';

const PATIENCE = 60_000;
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

  /** The path's parameters once no push is changing them, or as they are when patience runs out. */
  async quietListing(): Promise<Parameter[]> {
    for (;;) {
      const listing = await this.#store.list();
      const rival = this.#rivalIn(listing);
      if (!rival || this.#waited >= PATIENCE) return listing;
      await this.#pause(rival);
    }
  }

  /**
   * SSM has no conditional overwrite, and a deleted name should not be used again soon. So each push writes a lock
   * with a new name and then looks for others. Of two that overlap, the later is sure to see the earlier.
   */
  async acquire(): Promise<Lock> {
    for (;;) {
      const lock = new Lock(this.#store);
      let rival: LockRecord | undefined;
      try {
        const listing = await lock.announce();
        this.#skew = lock.skew;
        rival = this.#rivalIn(listing.filter(({ Name }) => Name !== lock.name));
        if (!rival) return lock;
      } catch (error) {
        await lock.withdraw();
        throw error;
      }
      await lock.withdraw();
      if (this.#waited >= PATIENCE) throw new Conflict(this.#store.path, `a push from ${rival.host} is still running`);
      await this.#pause(rival);
      await this.quietListing();
    }
  }

  #rivalIn(listing: readonly Parameter[]): LockRecord | undefined {
    const now = this.#store.clock.now() + this.#skew;
    for (const parameter of listing) {
      const record = lockRecordOf(this.#store.path, parameter);
      const isCurrent = record?.state === 'running' && now - modifiedAt(parameter) <= LEASE;
      if (isCurrent && !hasEnded(parameter.Name, record)) return record;
    }
    return undefined;
  }

  async #pause({ host }: LockRecord): Promise<void> {
    this.#watcher.signal?.throwIfAborted();
    if (this.#waited === 0) this.#watcher.onProgress(`Waiting for a push from ${host} to finish`);
    // At random, so that two pushes that gave way to each other do not meet again.
    const pause = LONGEST_PAUSE * (0.1 + 0.9 * Math.random());
    this.#waited += pause;
    await this.#store.clock.sleep(pause);
  }
}
