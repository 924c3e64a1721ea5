import { deepFreeze } from '../binding/freeze.js';
import { keepUnchanged, sameValue } from '../binding/identity.js';
import { hasProblems, type Reading } from '../binding/reading.js';
import type { Declaration } from '../environment/declarations.js';
import type { Snapshot } from '../environment/snapshot.js';
import type { ConfigIssue } from '../errors/config-error.js';

export interface Binding {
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
    const reading = snapshot.read(config);
    const previous = served?.get(config);
    const unchanged = [previous, latest.get(config)].find((old) => old && sameValue(old.reading.value, reading.value));
    if (unchanged && !hasProblems(reading)) {
      bindings.set(config, { ...unchanged, reading });
      continue;
    }
    const { value: fresh, findings } = snapshot.validate(reading);
    // Configs that overlap find the same problem.
    for (const { issue } of findings) issues.set(JSON.stringify(issue), issue);
    if (findings.length > 0) continue;
    const value = deepFreeze(previous ? keepUnchanged(previous.value, fresh) : fresh);
    const binding = { reading, value, promise: Promise.resolve(value) };
    bindings.set(config, binding);
    latest.set(config, binding);
  }
  if (issues.size > 0) throw snapshot.error([...issues.values()]);
  return bindings;
}
