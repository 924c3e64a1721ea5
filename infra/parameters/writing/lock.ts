import { randomBytes } from 'node:crypto';
import type { Parameter } from '../../aws/parameter-path.js';
import { LEASE, type LockRecord, lockName, lockRecordOf, lockText, modifiedAt } from '../lock-record.js';
import { Conflict, Refusal } from './failure.js';
import { heldHere, thisOwner } from './lock-owner.js';
import type { PathStore, Receipt } from './path-store.js';
import { readBack } from './read-back.js';

// A write may take ten seconds, and must end well within the lease.
const RENEW_AFTER = 4000;

/** One push's hold on a path. */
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
      this.#mayExist = !(error instanceof Refusal);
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
      throw new Conflict(path, 'this push was held up for so long that another took its turn');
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
    // A push that has finished deleted this lock, and so its versions have started again.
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
