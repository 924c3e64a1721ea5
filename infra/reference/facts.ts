import type { Shape } from '../../lib/binding/shape.js';
import { containsSecret } from '../../lib/binding/shape.js';
import type { Json } from '../../lib/serving/json-form.js';
import { jsonForm } from '../../lib/serving/json-form.js';

/** A default that may be shown. */
export function defaultOf(shape: Shape): Json | undefined {
  if (!shape.fallback) return undefined;
  return containsSecret(shape) ? '[secret]' : jsonForm(shape.fallback(), undefined, undefined);
}

interface CheckDef {
  readonly check?: string;
  readonly format?: string;
  readonly value?: unknown;
  readonly inclusive?: boolean;
}

/** The format and the numeric bounds that a scalar's checks give it. */
export function constraintsOf({ layers = [] }: Shape): { format?: string; bounds: Record<string, number> } {
  const def = layers.at(-1)?._zod.def as (CheckDef & { checks?: { _zod: { def: CheckDef } }[] }) | undefined;
  const checks = [def ?? {}, ...(def?.checks ?? []).map((check) => check._zod.def)];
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
