import { type Cursor, originOf, type Place, valuesUnder } from '../chain/cursor.js';
import { hasFlatNames, isFlatName } from '../chain/flat-names.js';
import type { Node } from '../chain/tree.js';
import { setOwn } from '../formats/object.js';
import { nearest } from '../names/nearest.js';
import { childName, isWord, kebabCase, parseName, relaxed } from '../names/property-name.js';
import { readEntries } from './map-binder.js';
import { type Binder, type Reading, valuesRead } from './reading.js';
import { type Field, isEnvShape, type ObjectShape, type Shape } from './shape.js';
import { envFieldCursor, fieldCursor, keyedPlaces } from './structure.js';

const CONTROL_ROOTS = ['stagebind', 'spring'];
const MOST_SUGGESTIONS = 50;

export function readObject(reading: Reading, shape: ObjectShape, binder: Binder): void {
  const places = keyedPlaces(reading, reading.cursor, binder, 'an object');
  if (reading.issues.length > 0 || reading.deferred) return;
  const cursors = shape.fields.map((field) =>
    shape.isEnv ? envFieldCursor(reading.cursor, field, shape.fields) : fieldCursor(places, field, shape.fields),
  );
  if (places.some(({ source }) => source.variableNames)) claimLongerNames(places, cursors, binder);

  const children = new Map<string, Reading>();
  shape.fields.forEach((field, index) => {
    children.set(
      field.key,
      binder.read(fieldName(reading.name, field.key, shape), field.shape(), cursors[index] ?? [], reading),
    );
  });
  if (shape.isEnv) children.forEach(rejectNul);
  if (shape.rest || shape.strict) {
    const isExtra = extraKeyTest(reading.name, shape, places, [...children.values()]);
    if (!shape.rest) reportUnknownKeys(reading, shape, places, (node) => isExtra(node.key) && !binder.isIgnored(node));
    else
      for (const [key, entry] of readEntries(reading, places, shape.rest(), binder, isExtra)) children.set(key, entry);
  }

  // zod would otherwise find an inherited `constructor` where a field of that name is unset.
  const value: object = shape.fields.some(({ key }) => key in Object.prototype) ? Object.create(null) : {};
  children.forEach((field, key) => {
    reading.isSet ||= field.isSet;
    if (field.value !== undefined) setOwn(value, key, field.value);
  });
  Object.assign(reading, { value, children });
}

/** Node would cut the variable off there. */
function rejectNul({ text, issues, property }: Reading): void {
  if (text?.includes('\0'))
    issues.push({ code: 'invalid', message: 'holds a NUL character, which no variable can', origin: property?.origin });
}

/** The canonical name of a field. `object` is the shape that has it, if that may be one of `defineEnv`. */
export function fieldName(parent: string, key: string, object?: Shape): string {
  return childName(parent, isWord(key) && !isEnvShape(object) ? kebabCase(key) : key);
}

/** Tells whether a key beside an object's fields belongs to none of them. */
function extraKeyTest(name: string, { fields }: ObjectShape, places: Cursor, parts: readonly Reading[]) {
  const known = new Set(fields.flatMap(({ key }) => [relaxed(key), relaxed(parseName(key)[0]?.text ?? key)]));
  if (name === '') for (const root of CONTROL_ROOTS) known.add(root);
  const flatNames = places
    .flatMap(({ node, source }) => (hasFlatNames(source) ? [...(node.children?.values() ?? [])] : []))
    .filter(isFlatName);
  const read = new Set(flatNames.length > 0 ? parts.flatMap((part) => [...valuesRead(part)]) : []);
  const readFlat = new Set(
    flatNames.filter((node) => valuesUnder(node).some((value) => read.has(value))).map(({ key }) => key),
  );
  return (key: string) => !known.has(relaxed(key)) && !readFlat.has(key);
}

/** `APP_TAGS_ENABLED` belongs to the field `tagsEnabled`, and so is no entry of the map `tags`. */
function claimLongerNames(places: Cursor, cursors: readonly Cursor[], binder: Binder): void {
  for (const { node, source } of cursors.flat()) {
    const isOneWord = ({ node: parent }: Place) => parent.children?.get(node.key) === node;
    if (source.variableNames && !places.some(isOneWord)) binder.claimed.add(node);
  }
}

/** Variables never count: a process has many that are not meant for it. */
function reportUnknownKeys(
  reading: Reading,
  shape: ObjectShape,
  places: Cursor,
  isUnknown: (node: Node) => boolean,
): void {
  for (const { node: parent, source } of places) {
    if (source.variableNames) continue;
    for (const node of parent.children?.values() ?? []) {
      if (!isUnknown(node)) continue;
      reading.issues.push({
        code: 'unknown-key',
        name: childName(reading.name, node.key),
        message: 'is not a known key',
        origin: node.property?.keyOrigin ?? originOf(node),
        node,
        hints: reading.issues.length < MOST_SUGGESTIONS ? [suggestion(node.key, reading.name, shape.fields)] : [],
      });
    }
  }
}

function suggestion(unknown: string, parent: string, fields: readonly Field[]): string {
  const meant = nearest(unknown, fields, ({ key }) => key);
  return meant
    ? `did you mean ${fieldName(parent, meant.key)}?`
    : `known keys: ${fields.map(({ key }) => fieldName('', key)).join(', ')}`;
}
