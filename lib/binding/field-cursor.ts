import { type Cursor, child, type Place } from '../chain/cursor.js';
import { exactVariableNode } from '../chain/variable-names.js';
import { relaxed, spellingDistance } from '../names/property-name.js';
import type { Field } from './shape.js';

/** The keys of an object's fields, by the form in which all their spellings are equal. */
type Spellings = ReadonlyMap<string, readonly string[]>;

const spellingsByFields = new WeakMap<readonly Field[], Spellings>();

/** Where the sources hold a field. What is spelled more like one of its `siblings` is left to that one. */
export function fieldCursor(places: Cursor, { key }: Field, siblings: readonly Field[] = []): Cursor {
  if (key.includes('.')) {
    const nested = (place: Place) => key.split('.').reduce<Cursor>((at, step) => child(at, step), [place]);
    return places.flatMap((place) => [...child([place], key), ...nested(place)]);
  }
  const spellings = spellingsOf(siblings);
  // The flat name `db_host` is no part of `db` where there is a field `dbHost`.
  const found = child(places, key, (flatName) => spellings.has(relaxed(flatName)));
  const alike = spellings.get(relaxed(key)) ?? [];
  if (alike.length < 2) return found;

  const distance = ({ node, source }: Place, name: string): number => {
    if (!source.variableNames) return spellingDistance(node.key, name);
    return places.some((parent) => exactVariableNode(parent.node, name) === node) ? 0 : 1;
  };
  return found.filter((place) => alike.every((other) => distance(place, key) <= distance(place, other)));
}

function spellingsOf(fields: readonly Field[]): Spellings {
  const known = spellingsByFields.get(fields);
  if (known) return known;
  const spellings = new Map<string, string[]>();
  for (const { key } of fields) {
    const name = relaxed(key);
    if (!spellings.get(name)?.push(key)) spellings.set(name, [key]);
  }
  spellingsByFields.set(fields, spellings);
  return spellings;
}
