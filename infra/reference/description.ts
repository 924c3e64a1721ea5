import { type $ZodType, globalRegistry } from 'zod/v4/core';
import type { Shape } from '../../lib/binding/shape.js';

/** Full zod and our helpers show a description on the schema. `zod/mini` keeps it only in the registry. */
export function descriptionOf({ layers = [] }: Shape): string | undefined {
  const described = layers.map(
    (layer) => (layer as { description?: string }).description ?? globalRegistry.get(layer as $ZodType)?.description,
  );
  return described.find(Boolean);
}
