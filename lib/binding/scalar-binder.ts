import { type Cursor, hasItems } from '../chain/cursor.js';
import type { Property } from '../formats/property.js';
import { convert, describeScalar, toNumber, whyNot } from './conversions.js';
import { type Binder, type Reading, wrongShape } from './reading.js';
import type { ScalarShape } from './shape.js';

export function readScalar(reading: Reading, { scalar, nullable }: ScalarShape, binder: Binder): void {
  const property = singleValue(reading, reading.cursor, () => describeScalar(scalar));
  const text = property && binder.textOf(property, reading);
  if (!property || text === undefined) return;
  // YAML's and JSON's `1e3` is a number, which zod then checks for being whole.
  const isFloat = scalar.type === 'integer' && property.type === 'number';
  const value = isFloat && !/^\d+$/.test(text) ? toNumber(text) : convert(text, scalar);
  // Lambda's LANG says nothing about a field `lang` that cannot hold it.
  if (value === undefined && reading.cursor.some((place) => place.isLookAlike && place.node.property === property))
    return;
  reading.property = property;
  reading.text = text;
  // An empty value hides lower sources and leaves the property unset, unless it is text that is wanted.
  if (value === undefined && text.trim() === '') return;
  reading.isSet = true;
  reading.value = value === undefined && nullable && text.trim() === 'null' ? null : value;
  if (reading.value === undefined) {
    reading.issues.push({ code: 'invalid', message: whyNot(text, scalar), origin: property.origin, quotes: true });
  }
}

function singleValue(reading: Reading, cursor: Cursor, expected: () => string): Property | undefined {
  for (const { node, source } of cursor) {
    const { property } = node;
    if (property && property.type !== 'list' && property.type !== 'map') return property;
    // Below a variable's name lie longer names, such as APP_RETRY_DELAY below APP_RETRY.
    if (source.variableNames) continue;
    const isList = property?.type === 'list' || hasItems(node);
    // So may they below a dotted name: `a.b.c=1` leaves a lower `a.b` alone.
    if (!property && !isList && !node.endsKey && cursor.some((other) => other.node.property)) continue;
    if (!property && !node.children) continue;
    wrongShape(reading, expected(), isList ? 'a list' : 'a map', node);
    break;
  }
  return undefined;
}
