import { deepFreeze, keepUnchanged, sameValue } from '../binding/bound-values.js';
import { hasIssues, type Reading } from '../binding/reading.js';
import { variableTexts } from '../binding/variable-texts.js';
import type { Declaration } from '../environment/declarations.js';
import type { Snapshot } from '../environment/snapshot.js';
import { type ConfigIssue, issuesOf } from '../errors/config-error.js';
import { exportVariables } from '../sources/exported.js';
import type { Variables } from '../sources/variables.js';

export interface Binding {
  readonly snapshot: Snapshot;
  readonly reading: Reading;
  readonly value: unknown;
  /** Made once, so that a warm `get()` allocates nothing. */
  readonly promise: Promise<unknown>;
}

export type Bindings = Map<Declaration, Binding>;

/**
 * Binds every config, or throws with the issues of all. `latest` holds each config's most recent valid binding,
 * even from a refresh that another config spoiled, so that a transform does not run again for the same input.
 */
export function bindAll(
  snapshot: Snapshot,
  configs: Iterable<Declaration>,
  served: Bindings | undefined,
  latest: Bindings,
): Bindings {
  const bindings: Bindings = new Map();
  const issues = new Map<string, ConfigIssue>();
  for (const config of configs) {
    const outcome = bindOne(snapshot, config, served?.get(config), latest.get(config));
    if ('issues' in outcome) {
      // Configs that overlap find the same issue.
      for (const issue of outcome.issues) issues.set(JSON.stringify(issue), issue);
    } else {
      bindings.set(config, outcome);
      latest.set(config, outcome);
    }
  }
  if (issues.size > 0) throw snapshot.error([...issues.values()]);
  return bindings;
}

function bindOne(
  snapshot: Snapshot,
  config: Declaration,
  served: Binding | undefined,
  latest: Binding | undefined,
): Binding | { issues: readonly ConfigIssue[] } {
  if (latest?.snapshot === snapshot) return latest;
  const reading = snapshot.read(config);
  const unchanged = [served, latest].find((old) => old && sameValue(old.reading.value, reading.value));
  if (unchanged && !hasIssues(reading) && snapshot.unloadedIn(reading).length === 0)
    return { ...unchanged, snapshot, reading };

  const { value: fresh, issues } = snapshot.validate(reading);
  if (issues.length > 0) return { issues };
  const value = deepFreeze(served ? keepUnchanged(served.value, fresh) : fresh);
  return { snapshot, reading, value, promise: Promise.resolve(value) };
}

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

  lastServed(config: Declaration): Binding | undefined {
    return this.#served.get(config);
  }

  /** Binds all of these, or throws with the issues of all. */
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
    const before = new Map(this.#served);
    for (const [config, next] of bindings) this.#served.set(config, next);
    // Before any listener runs, since it may read the variables.
    if ([...bindings.keys()].some(({ isEnv }) => isEnv)) exportVariables(variablesOf(this.#served), process.env);
    for (const [config, next] of [...bindings]) {
      const previous = before.get(config);
      if (previous && previous.value !== next.value) this.#onChange(config, next, previous);
    }
  }
}

/** The variables of the `defineEnv` configs among these. If two give one a value, the first wins. */
export function variablesOf(bindings: Bindings): Variables {
  const texts = new Map<string, string | undefined>();
  for (const [{ isEnv }, { reading, value, snapshot }] of bindings) {
    if (!isEnv) continue;
    for (const [name, text] of variableTexts(reading, value, snapshot.chain)) texts.set(name, texts.get(name) ?? text);
  }
  return Object.fromEntries(texts);
}
