// What a `null` or a blank comes to. Both hide what lower sources say, and are first read as empty text.
import type { Property } from '../formats/property.js';
import type { Schema } from '../schemas/zod-internals.js';
import type { Reading } from './reading.js';
import { isAsyncError, runSchema } from './zod-run.js';

/** A field is null if it can be, and otherwise not set. One that is required keeps its `''`, `[]` or `{}`. */
export function applyNull(reading: Reading, written: Property): void {
  const { shape, property = written, isSet, children, issues } = reading;
  const isOverridden =
    property !== written ||
    (isSet && (children?.size || issues.length > 0 || reading.deferred || reading.removed?.length));
  if (isOverridden) return;
  Object.assign(reading, { isNull: true, property: written });
  const isUntyped = (reading.chosen ?? reading).shape.kind === 'any';
  if (shape.nullable || isUntyped) Object.assign(unset(reading), { value: null, isSet: true, text: '' });
  else if (shape.optional || shape.lenient) unset(reading);
}

const blanksRefused = new WeakMap<Schema, Map<string, boolean>>();

/** A blank counts as not set, if the field may be unset and its schema refuses the blank. */
export function applyBlank(reading: Reading, text: string): void {
  const { schema } = reading.shape;
  if (!schema) return;
  // Remembered, since only running a transform tells, and a refresh must not run it again.
  const known = blanksRefused.get(schema) ?? new Map<string, boolean>();
  blanksRefused.set(schema, known);
  if (!known.has(text)) {
    const outcome = runSchema(schema, reading.value);
    known.set(text, !outcome.ok && !isAsyncError(outcome.thrown?.error));
  }
  if (known.get(text)) unset(reading);
}

function unset(reading: Reading): Reading {
  return Object.assign(reading, { value: undefined, isSet: false, children: undefined, chosen: undefined });
}
