import { containsSecret, type Shape } from '../../lib/binding/shape.js';
import { checksOf, defOf } from '../../lib/schemas/zod-internals.js';
import { type Json, jsonForm } from '../../lib/serving/json-form.js';

/** A default that may be shown. */
export function defaultOf(shape: Shape): Json | undefined {
  if (!shape.fallback) return undefined;
  return containsSecret(shape) ? '[secret]' : jsonForm(shape.fallback(), undefined, undefined);
}

/** The format and the numeric bounds that a scalar's checks give it. */
export function constraintsOf({ layers = [] }: Shape): { format?: string; bounds: Record<string, number> } {
  const checks = layers
    .slice(-1)
    .map(defOf)
    .flatMap((def) => [def, ...checksOf(def)]);
  const bounds: Record<string, number> = {};
  for (const { check, value, inclusive } of checks) {
    if (typeof value !== 'number') continue;
    if (check === 'greater_than') bounds[inclusive ? 'minimum' : 'exclusiveMinimum'] = value;
    if (check === 'less_than') bounds[inclusive ? 'maximum' : 'exclusiveMaximum'] = value;
  }
  return { format: checks.find(({ format }) => format)?.format, bounds };
}

// A lazy schema may build a new schema at every level, and then never repeats.
const DEEPEST = 12;

/** The schema under all wrappers: what a recursive schema comes back to. */
export const identityOf = (shape: Shape): object => shape.layers?.at(-1) ?? shape;

export function isRecursive(shape: Shape, ancestors: readonly Shape[]): boolean {
  return ancestors.length > DEEPEST || ancestors.some((ancestor) => identityOf(ancestor) === identityOf(shape));
}
