import type { Declaration } from '../environment/declarations.js';
import type { Snapshot } from '../environment/snapshot.js';
import { type ConfigIssue, issuesOf } from '../errors/config-error.js';
import { type Binding, type Bindings, bindAll } from './bind-all.js';

export type ChangeHandler = (config: Declaration, next: Binding, previous: Binding) => void;

/** Remembers what each config was last served as, so that an unchanged one keeps its identity and a change is told. */
export class ServedConfigs {
  readonly #served: Bindings = new Map();
  readonly #latest: Bindings = new Map();
  readonly #onChange: ChangeHandler;

  constructor(onChange: ChangeHandler) {
    this.#onChange = onChange;
  }

  get all(): Declaration[] {
    return [...this.#served.keys()];
  }

  /** Binds all of these, or throws with the problems of all. */
  bind(snapshot: Snapshot, configs: Iterable<Declaration>): Bindings {
    return bindAll(snapshot, configs, this.#served, this.#latest);
  }

  /** Binds those that are valid, and leaves out the rest. */
  bindValid(snapshot: Snapshot, configs: readonly Declaration[]): Bindings {
    const valid = configs.filter((config) => this.issuesIn(snapshot, [config]).length === 0);
    return this.bind(snapshot, valid);
  }

  issuesIn(snapshot: Snapshot, configs: Iterable<Declaration>): readonly ConfigIssue[] {
    try {
      this.bind(snapshot, configs);
      return [];
    } catch (error) {
      return issuesOf(error);
    }
  }

  /** Records that these are now served, and tells of those that changed. */
  serve(bindings: Bindings): void {
    for (const [config, next] of [...bindings]) {
      const previous = this.#served.get(config);
      this.#served.set(config, next);
      if (previous && previous.value !== next.value) this.#onChange(config, next, previous);
    }
  }
}
