import { everyReading } from '../../../lib/binding/reading.js';
import { defOf, isKnownType } from '../../../lib/schemas/zod-internals.js';
import type { CheckWarning, Subject } from './warning.js';

/** A later zod may add a type. Its values are then bound with no conversion, and a `secret()` inside it is not seen. */
export function unknownTypes({ roots }: Subject): CheckWarning[] {
  return roots
    .flatMap((root) => [...everyReading(root)])
    .flatMap(({ name, shape }) => (shape.layers ?? []).map((schema) => ({ name, type: defOf(schema).type })))
    .filter(({ type }) => !isKnownType(type))
    .map(({ name, type }) => ({
      code: 'unknown-type',
      name,
      message: `has the zod type "${type}", which this version of stagebind does not know`,
      hints: ['its text may not be converted, and a secret() inside it may not be seen'],
    }));
}
