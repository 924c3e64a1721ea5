import { createRequire } from 'node:module';
import * as imported from 'zod/v4/core';
import type { Shape } from '../../lib/binding/shape.js';

// In older versions of zod, the ES module and the CommonJS build each have a registry of their own.
const required = createRequire(import.meta.filename)('zod/v4/core') as typeof imported;

/** Full zod keeps a description on the schema. `zod/mini`, and so our helpers, keep it in a registry. */
export function descriptionOf({ layers = [] }: Shape): string | undefined {
  const described = layers.flatMap((layer) => [
    (layer as { description?: string }).description,
    ...[required, imported].map(({ globalRegistry }) => globalRegistry.get(layer as imported.$ZodType)?.description),
  ]);
  return described.find(Boolean);
}
