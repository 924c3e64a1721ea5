import type { Schema } from '../schemas/zod-internals.js';
import { convert } from './conversions.js';
import type { Binder, Reading } from './reading.js';
import { readUntyped } from './untyped-binder.js';
import { runSchema } from './zod-run.js';

/**
 * The function of `z.preprocess()` gets a single value as it is written, and text that it returns is converted. Nothing
 * can step in between the function and its schema, so zod is given the converted value, if the function lets that pass.
 */
export function readPreprocessed(reading: Reading, preprocess: Schema, binder: Binder): void {
  readUntyped(reading, binder);
  const { shape, value } = reading;
  const wanted = shape.layers?.at(-1);
  const takesText = shape.kind !== 'scalar' || shape.scalar.type === 'string' || shape.scalar.type === 'secret';
  if (takesText || !wanted || typeof value !== 'string') return;

  const resultOf = (input: unknown) => {
    const outcome = runSchema(preprocess, input);
    return outcome.ok ? outcome.value : undefined;
  };
  const result = resultOf(value);
  if (typeof result !== 'string' || runSchema(wanted, result).ok) return;
  const converted = convert(result, shape.scalar);
  if (converted !== undefined && resultOf(converted) === converted) reading.value = converted;
}
