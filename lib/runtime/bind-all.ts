import { deepFreeze } from '../binding/freeze.js';
import { keepUnchanged, sameValue } from '../binding/identity.js';
import { hasProblems, type Reading } from '../binding/reading.js';
import type { Declaration } from '../environment/declarations.js';
import type { Snapshot } from '../environment/snapshot.js';
import type { ConfigIssue } from '../errors/config-error.js';

export interface Binding {
  readonly snapshot: Snapshot;
  readonly reading: Reading;
  readonly value: unknown;
  /** Made once, so that a warm `get()` allocates nothing. */
  readonly promise: Promise<unknown>;
}

export type Bindings = Map<Declaration, Binding>;

/**
 * Binds every config, or throws with the problems of all. `latest` holds each config's most recent valid binding,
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
      // Configs that overlap find the same problem.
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
): Binding | { issues: ConfigIssue[] } {
  if (latest?.snapshot === snapshot) return latest;
  const reading = snapshot.read(config);
  const unchanged = [served, latest].find((old) => old && sameValue(old.reading.value, reading.value));
  if (unchanged && !hasProblems(reading)) return { ...unchanged, snapshot, reading };

  const { value: fresh, findings } = snapshot.validate(reading);
  if (findings.length > 0) return { issues: findings.map(({ issue }) => issue) };
  const value = deepFreeze(served ? keepUnchanged(served.value, fresh) : fresh);
  return { snapshot, reading, value, promise: Promise.resolve(value) };
}
