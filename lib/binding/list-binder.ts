import { type Cursor, exactChild, hasItems, originOf, type Place } from '../chain/cursor.js';
import { checkLimit } from '../errors/limits.js';
import { parseListText } from '../formats/inline.js';
import type { Property } from '../formats/property.js';
import { childName, isIndex } from '../names/property-name.js';
import { type Binder, type Reading, wrongShape } from './reading.js';
import { ANY, type ListShape } from './shape.js';
import { parsed } from './structure.js';

export function readList(reading: Reading, shape: ListShape, binder: Binder): void {
  const places = highestList(reading, reading.cursor, shape, binder);
  if (!places) return;
  const indexes = indexesOf(reading, places, binder);
  const children = new Map<string, Reading>();
  for (const [position, index] of indexes.entries()) {
    const cursor = exactChild(places, String(index));
    const name = childName(reading.name, index);
    const origin = cursor[0] && originOf(cursor[0].node);
    checkLimit('listItems', index + 1, name, origin);
    if (index !== position) {
      const message = `leaves a gap: ${childName(reading.name, position)} is not set in the same source`;
      const hints = ['a list comes whole from one source, so set every item there, counting from 0'];
      reading.issues.push({ code: 'shape', name, message, origin, hints });
      return;
    }
    children.set(String(index), binder.read(name, (shape.items?.[index] ?? shape.rest)?.() ?? ANY, cursor, reading));
  }
  const values = [...children.values()].map(({ value }) => value);
  Object.assign(reading, { value: shape.isSet ? new Set(values) : values, isSet: true, children });
}

/** The one source that the list comes from. */
function highestList(reading: Reading, cursor: Cursor, shape: ListShape, binder: Binder): Cursor | undefined {
  for (const place of cursor) {
    const { node, source } = place;
    const { property } = node;
    if (property && (property.text !== '' || !hasItems(node))) {
      const alias = binder.aliasOf([place]);
      if (alias) return highestList(reading, alias, shape, binder);
      return listInText(reading, property, place, shape, binder);
    }
    if (hasItems(node) && (!source.variableNames || indexesOf(reading, [place], binder).length > 0)) {
      return cursor.filter((other) => other.source === source || (source.group && other.source.group === source.group));
    }
    if (node.children && !source.variableNames) {
      // `a.b.c=1` leaves a lower list `a.b` alone, as it does a lower single value.
      if (!node.endsKey && cursor.some((other) => other.node.property || hasItems(other.node))) continue;
      wrongShape(reading, 'a list', 'a map', node);
      return undefined;
    }
  }
  return undefined;
}

function listInText(
  reading: Reading,
  property: Property,
  place: Place,
  shape: ListShape,
  binder: Binder,
): Cursor | undefined {
  const text = binder.textOf(property, reading);
  reading.property = property;
  if (text === undefined) return undefined;
  const data = parsed(reading, property, () => parseListText(text, reading.name, shape.separator));
  if (data?.kind === 'list') return [binder.partsOf(data, property, place, reading)];
  if (data) wrongShape(reading, 'a list', 'a map', place.node);
  return undefined;
}

function indexesOf(reading: Reading, places: readonly Place[], binder: Binder): number[] {
  const indexes = new Set<number>();
  for (const { node, source } of places) {
    for (const item of node.children?.values() ?? []) {
      if (isIndex(item.key)) {
        if (!binder.claimed.has(item)) indexes.add(Number(item.key));
      } else if (!source.variableNames && /^[-+\s]*\d*\s*$/.test(item.key)) {
        const name = `${reading.name}[${item.key}]`;
        reading.issues.push({ code: 'shape', name, message: 'is not a list index', origin: originOf(item) });
      }
    }
  }
  return [...indexes].sort((a, b) => a - b);
}
