import { type $ZodType, globalRegistry } from 'zod/v4/core';
import type { Shape } from '../../lib/binding/shape.js';

/** Full zod keeps a description on the schema. `zod/mini`, and so our helpers, keep it in a registry. */
export function descriptionOf({ layers = [] }: Shape): string | undefined {
  const described = layers.map(
    (layer) => (layer as { description?: string }).description ?? globalRegistry.get(layer as $ZodType)?.description,
  );
  return described.find(Boolean);
}
