import type { Parameter } from '../../aws/parameter-path.js';
import type { Step } from '../planning/steps.js';
import type { Lock, Watcher } from './lock.js';
import { ConflictError, type PathStore, RejectedError, readBack } from './path-store.js';

export interface WriterOptions extends Watcher {
  readonly keyId?: string | undefined;
  /** The description to give a parameter with this version. Without one, SSM keeps the last. */
  readonly describe?: ((name: string, version: number) => Promise<string | undefined>) | undefined;
}

/** Takes a plan's steps in order, and checks each against what it knows SSM to hold. */
export class Writer {
  readonly written: string[] = [];
  readonly deleted: string[] = [];
  readonly #store: PathStore;
  readonly #lock: Lock;
  readonly #steps: readonly Step[];
  readonly #options: WriterOptions;
  /** What SSM should hold now, with versions. */
  readonly #expected: Map<string, Parameter>;
  /** A put has been sent since the last listing. */
  #hasUnconfirmedPut = false;
  /** How many steps were sent, less those that SSM rejected. */
  #possibleWrites = 0;

  /** `current` is a listing made under the lock. */
  constructor(
    store: PathStore,
    lock: Lock,
    current: readonly Parameter[],
    steps: readonly Step[],
    options: WriterOptions,
  ) {
    this.#store = store;
    this.#lock = lock;
    this.#steps = steps;
    this.#options = options;
    this.#expected = new Map(current.map((parameter) => [parameter.Name, parameter]));
  }

  /** A write whose reply was lost counts too. */
  get mayHaveWritten(): boolean {
    return this.#possibleWrites > 0;
  }

  /** Gives the listing in which every step was read back. */
  async run(): Promise<Parameter[]> {
    for (const [index, step] of this.#steps.entries()) {
      this.#options.signal?.throwIfAborted();
      if (step.waits && this.#hasUnconfirmedPut) await this.#confirm();
      await this.#take(step);
      this.#hasUnconfirmedPut ||= step.put !== undefined;
      this.#options.onProgress(`[${index + 1}/${this.#steps.length}] ${step.put ? 'wrote' : 'deleted'} ${step.name}`);
    }
    return this.#confirm();
  }

  async #take({ name, put }: Step): Promise<void> {
    this.#possibleWrites++;
    try {
      await (put ? this.#put(put) : this.#delete(name));
    } catch (error) {
      if (error instanceof RejectedError) this.#possibleWrites--;
      throw error;
    }
  }

  async #put(parameter: Parameter): Promise<void> {
    const { Name } = parameter;
    const old = this.#expected.get(Name);
    const { version, unanswered } = await this.#store.put(parameter, {
      overwrite: old !== undefined,
      keyId: this.#options.keyId,
      description: await this.#options.describe?.(Name, (old?.Version ?? 0) + 1),
      beforeAttempt: () => this.#lock.keep(),
    });
    this.#expected.set(Name, { ...parameter, Version: version });
    if (!this.written.includes(Name)) this.written.push(Name);
    // Each write adds one to the version, so a longer jump shows a write that was not ours.
    if (version > (old?.Version ?? 0) + 1 + unanswered) {
      const where = `theirs is version ${version - 1} in the parameter's history`;
      throw new ConflictError(Name, `this push overwrote a change that someone else had just made; ${where}`);
    }
  }

  async #delete(name: string): Promise<void> {
    await this.#store.delete(name, () => this.#lock.keep());
    this.#expected.delete(name);
    this.deleted.push(name);
  }

  /** Waits until every parameter of the plan reads as it should by now. */
  async #confirm(): Promise<Parameter[]> {
    const lagging = (listing: readonly Parameter[]) => {
      const found = new Map(listing.map((parameter) => [parameter.Name, parameter]));
      return this.#steps.find(({ name }) => !this.#isAsExpected(name, found.get(name)))?.name;
    };
    const listing = await readBack(() => this.#lock.list(), this.#store.clock, lagging);
    this.#hasUnconfirmedPut = false;
    return listing;
  }

  /** Throws where waiting cannot help, because SSM already holds something later. */
  #isAsExpected(name: string, found: Parameter | undefined): boolean {
    const expected = this.#expected.get(name);
    if (found?.Value === expected?.Value && found?.Type === expected?.Type) return true;
    const isLater = expected ? (found?.Version ?? 0) >= (expected.Version ?? 1) : !this.deleted.includes(name);
    if (isLater) throw new ConflictError(name, 'someone else changed it during this push');
    return false;
  }
}
