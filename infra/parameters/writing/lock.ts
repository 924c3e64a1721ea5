import { createHash, randomBytes } from 'node:crypto';
import { readFileSync, readlinkSync } from 'node:fs';
import { hostname, networkInterfaces } from 'node:os';
import { threadId } from 'node:worker_threads';
import type { Parameter } from '../../aws/parameter-path.js';
import { LEASE, type LockRecord, lockName, lockRecordOf, lockText, modifiedAt } from '../lock-record.js';
import { ConflictError, type PathStore, type Receipt, RejectedError, readBack } from './path-store.js';

// A write may take ten seconds, and must end well within the lease.
const RENEW_AFTER = 4000;

/** The lock that one push has on a path. */
export class Lock {
  readonly name: string;
  /** How far SSM's clock is ahead of ours, at least. */
  skew = 0;
  readonly #store: PathStore;
  #renewal: Receipt = { version: 0, unanswered: 0, sentAt: 0 };
  #mayExist = true;
  /** The locks of pushes that had stopped or died when this one began. */
  #leftovers: Parameter[] = [];

  constructor(store: PathStore) {
    this.#store = store;
    this.name = lockName(store.path, randomBytes(8).toString('hex'));
  }

  /** Writes the lock, and gives a listing that has it. */
  async announce(): Promise<Parameter[]> {
    heldHere.add(this.name);
    this.#renewal = await this.#write('running').catch((error) => {
      this.#mayExist = !(error instanceof RejectedError);
      throw error;
    });
    const writtenBy = this.#store.clock.now();
    const listing = await this.#listWithOwn();
    for (const parameter of listing) if (parameter.Name === this.name) this.skew = modifiedAt(parameter) - writtenBy;
    this.#leftovers = this.#othersIn(listing);
    return listing;
  }

  /** A listing that is no older than the lock. */
  async list(): Promise<Parameter[]> {
    await this.keep();
    return this.#listWithOwn();
  }

  /** Renews the lock if that is due. Throws if it lapsed and another push stepped in. */
  async keep(): Promise<void> {
    const { clock, path } = this.#store;
    const previous = this.#renewal;
    if (clock.now() - previous.sentAt < RENEW_AFTER) return;
    this.#renewal = await this.#write('running');
    const hasLapsed = clock.now() - previous.sentAt >= LEASE;
    if (hasLapsed && (await this.#wasOvertaken(previous)))
      throw new ConflictError(path, 'this push was held up for so long that another took its turn');
  }

  /** Ends a push that has landed, which also settles what earlier ones left. False if the lock is still there. */
  async finish(): Promise<boolean> {
    const isGone = await succeeds(this.#delete([...this.#leftovers.map(({ Name }) => Name), this.name]));
    if (!isGone) await succeeds(this.#write('finished'));
    heldHere.delete(this.name);
    return isGone;
  }

  /** Ends a push that wrote part of its plan. The lock stays to say so, but holds nobody up. */
  async markStopped(): Promise<void> {
    if (await succeeds(this.#write('stopped'))) await succeeds(this.#delete(this.#leftovers.map(({ Name }) => Name)));
    heldHere.delete(this.name);
  }

  /** Ends a push that wrote nothing. */
  async withdraw(): Promise<void> {
    if (this.#mayExist && !(await succeeds(this.#delete([this.name])))) await succeeds(this.#write('finished'));
    heldHere.delete(this.name);
  }

  async #wasOvertaken(previous: Receipt): Promise<boolean> {
    // A push that took over and finished has deleted this lock, so the renewal made a new one with a low version.
    const { version, unanswered } = this.#renewal;
    if (version - unanswered <= previous.version) return true;
    const isLeftover = ({ Name, Version }: Parameter) =>
      this.#leftovers.some((old) => old.Name === Name && old.Version === Version);
    return !this.#othersIn(await this.#listWithOwn()).every(isLeftover);
  }

  #listWithOwn(): Promise<Parameter[]> {
    const isOwn = ({ Name, Version = 0 }: Parameter) => Name === this.name && Version >= this.#renewal.version;
    const lagging = (listing: readonly Parameter[]) => (listing.some(isOwn) ? undefined : this.name);
    return readBack(() => this.#store.list(), this.#store.clock, lagging);
  }

  #othersIn(listing: readonly Parameter[]): Parameter[] {
    return listing.filter((parameter) => parameter.Name !== this.name && lockRecordOf(this.#store.path, parameter));
  }

  #write(state: LockRecord['state']): Promise<Receipt> {
    const Value = lockText({ state, ...thisOwner() });
    return this.#store.put({ Name: this.name, Value, Type: 'String' }, { overwrite: true });
  }

  async #delete(names: readonly string[]): Promise<void> {
    for (const name of names) await this.#store.delete(name);
  }
}

/** Tidying up may fail without harm: a lock that is left behind lapses. */
const succeeds = (task: Promise<unknown>): Promise<boolean> =>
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
      const rival = this.#rivalIn(listing);
      if (!rival || this.#waited >= WAIT_TIMEOUT) return listing;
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
      if (this.#waited >= WAIT_TIMEOUT)
        throw new ConflictError(this.#store.path, `a push from ${rival.host} is still running`);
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

/** The names of the locks that this process is holding now. */
export const heldHere = new Set<string>();

function thisOwner(): Required<Omit<LockRecord, 'state'>> {
  return { host: hostname(), machine: thisMachine(), pid: process.pid };
}

/** Whether the push that wrote a lock is known to be over. That can be known only on its own machine. */
function hasEnded(name: string, { machine, pid }: LockRecord): boolean {
  if (machine !== thisMachine() || pid === undefined) return false;
  return pid === process.pid ? !heldHere.has(name) : !isAlive(pid);
}

function isAlive(pid: number): boolean {
  try {
    // Signal 0 sends nothing; it only asks whether the process exists.
    return process.kill(pid, 0);
  } catch (error) {
    return Object(error).code !== 'ESRCH';
  }
}

/** Equal only where a pid means the same process. A host name is not enough: containers and CI runners share them. */
function thisMachine(): string {
  const facts = [hostname(), threadId, ifAvailable(linuxIdentity) ?? ifAvailable(hardwareAddresses)];
  return createHash('sha256').update(JSON.stringify(facts)).digest('hex').slice(0, 16);
}

function linuxIdentity(): string[] {
  return [readFileSync('/proc/sys/kernel/random/boot_id', 'utf8'), readlinkSync('/proc/self/ns/pid')];
}

function hardwareAddresses(): string[] {
  return Object.values(networkInterfaces()).flatMap((addresses = []) => addresses.map(({ mac }) => mac));
}

function ifAvailable(read: () => string[]): string[] | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}
