import type { Place } from '../chain/cursor.js';
import { toNumber } from './conversions.js';
import { readList } from './list-binder.js';
import { readMap } from './map-binder.js';
import type { Binder, Reading } from './reading.js';
import { ANY } from './shape.js';

/** For `z.unknown()`: the value keeps the shape, and the type, that it was written with. */
export function readUntyped(reading: Reading, binder: Binder): void {
  let top = decidingPlace(reading.cursor);
  for (let alias = top && binder.aliasOf([top]); alias; alias = top && binder.aliasOf([top]))
    top = decidingPlace(alias);
  if (!top) return;
  const { property } = top.node;
  if (property?.type === 'list' || (!property && isList(top)))
    readList(reading, { kind: 'list', rest: () => ANY }, binder);
  else if (!property || property.type === 'map' || (property.text === '' && top.node.children)) {
    readMap(reading, { kind: 'map', value: () => ANY }, binder);
  } else {
    const text = binder.textOf(property, reading);
    if (text === undefined) return;
    let value: unknown = text;
    if (property.type === 'null') value = null;
    if (property.type === 'boolean') value = text.toLowerCase() === 'true';
    if (property.type === 'number') value = toNumber(text) ?? text;
    Object.assign(reading, { value, isSet: true, property, text });
  }
}

/** A variable that only continues the name does not turn a document's single value into a map. */
function decidingPlace(cursor: readonly Place[]): Place | undefined {
  return cursor.find((place) => place.node.property || !place.source.variableNames || isList(place)) ?? cursor[0];
}

function isList({ node: { children }, source }: Place): boolean {
  if (!children) return false;
  for (let index = 0; index < children.size; index++) {
    const item = children.get(String(index));
    if (!item || !(item.isItem || source.variableNames)) return false;
  }
  return true;
}
