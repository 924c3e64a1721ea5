import { type Cursor, hasOnlyItems, type Place } from '../chain/cursor.js';
import type { Property } from '../formats/property.js';
import { toNumber } from './conversions.js';
import { readList } from './list-binder.js';
import { readMap } from './map-binder.js';
import type { Binder, Reading } from './reading.js';
import { ANY } from './shape.js';

/** For `z.unknown()`: the value keeps the shape, and the type, that it was written with. */
export function readUntyped(reading: Reading, binder: Binder): void {
  const top = finalPlace(reading.cursor, binder);
  if (!top) return;
  const { property, children } = top.node;
  const member = (reading.shape.kind === 'any' && reading.shape.member) || (() => ANY);
  if (property ? property.type === 'list' : hasOnlyItems(top)) {
    readList(reading, { kind: 'list', rest: member }, binder);
  } else if (!property || property.type === 'map' || (property.text === '' && children)) {
    readMap(reading, { kind: 'map', value: member }, binder);
  } else {
    const text = binder.textOf(property, reading);
    if (text !== undefined) Object.assign(reading, { value: asWritten(text, property), isSet: true, property, text });
  }
}

function asWritten(text: string, { type }: Property): unknown {
  if (type === 'null') return null;
  if (type === 'boolean') return text.toLowerCase() === 'true';
  return type === 'number' ? (toNumber(text) ?? text) : text;
}

/** The place that decides the value's shape, once placeholders that name a collection have been followed. */
function finalPlace(cursor: Cursor, binder: Binder): Place | undefined {
  const top = decidingPlace(cursor);
  const alias = top && binder.aliasOf([top]);
  return alias ? finalPlace(alias, binder) : top;
}

/** A variable that only continues the name does not turn a document's single value into a map. */
function decidingPlace(cursor: Cursor): Place | undefined {
  return cursor.find((place) => place.node.property || !place.source.variableNames || hasOnlyItems(place)) ?? cursor[0];
}
