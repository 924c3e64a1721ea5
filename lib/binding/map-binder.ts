import { type Cursor, originOf, type Place, valuesUnder } from '../chain/cursor.js';
import { setOwn } from '../formats/object.js';
import { childName } from '../names/property-name.js';
import { convert, whyNot } from './conversions.js';
import { mapEntries } from './map-keys.js';
import type { Binder, Reading } from './reading.js';
import type { MapShape, ScalarShape, Shape } from './shape.js';
import { keyedPlaces } from './structure.js';
import { withWholeKeys } from './whole-keys.js';

export function readMap(reading: Reading, shape: MapShape, binder: Binder): void {
  const places = keyedPlaces(reading, forMaps(reading.cursor), binder, 'a map');
  if (reading.issues.length > 0 || reading.deferred) return;
  const entries = readEntries(reading, places, shape.value(), binder);
  // A map that has lost its last entry to a null is empty, and not unset.
  reading.isSet ||= entries.size > 0 || reading.removed !== undefined;
  if (!reading.isSet) return;
  const keyShape = shape.key?.();
  const typed =
    keyShape?.kind === 'scalar' && keyShape.scalar.type !== 'string'
      ? withTypedKeys(entries, keyShape, places)
      : undefined;
  const value = shape.isMap ? new Map<unknown, unknown>() : {};
  for (const [key, entry] of typed ?? entries) {
    if (value instanceof Map) value.set(key, entry.value);
    else setOwn(value, String(key), entry.value);
  }
  reading.value = value;
  reading.children = typed ? new Map([...typed].map(([key, entry]) => [String(key), entry])) : entries;
}

const forMaps = (cursor: Cursor): Cursor => cursor.filter(({ source }) => !source.fieldsOnly);

/** `01` and `1` are one key to a schema of numbers, so the higher source's wins. */
function withTypedKeys(entries: Map<string, Reading>, keyShape: ScalarShape, places: Cursor): Map<unknown, Reading> {
  const typed = new Map<unknown, Reading>();
  const rankOf = ({ cursor }: Reading) => places.findIndex(({ source }) => source === cursor[0]?.source);
  for (const [text, entry] of entries) {
    const key = convertKey(text, keyShape, entry);
    const twin = typed.get(key);
    if (!twin || rankOf(entry) < rankOf(twin)) typed.set(key, entry);
  }
  return typed;
}

export function readEntries(
  parent: Reading,
  places: Cursor,
  valueShape: Shape,
  binder: Binder,
  isExtra?: (key: string) => boolean,
): Map<string, Reading> {
  // At the root, and beside an object's fields, a variable that matches nothing is someone else's.
  const closedToVariables = parent.name === '' || isExtra !== undefined;
  const search = { valueShape, claimed: binder.claimed, accepts: isExtra ?? (() => true), closedToVariables };
  const read = (key: string, cursor: Cursor) => binder.read(childName(parent.name, key), valueShape, cursor, parent);
  const tryAsEntry = (place: Place) => read(place.node.key, [place]);
  const entries = new Map<string, Reading>();
  for (const [key, cursor] of mapEntries(withWholeKeys(forMaps(places), { ...search, tryAsEntry }), search)) {
    const entry = read(key, cursor);
    if (isRemoved(entry)) parent.removed = [...(parent.removed ?? []), ...cursor];
    else if (entry.isSet || deservesValidation(entry)) entries.set(key, entry);
  }
  return entries;
}

function isRemoved({ isNull, value, shape, cursor, children }: Reading): boolean {
  if (isNull) return value !== null;
  // Where no source has the key `model-4.1`, its null must not start an empty entry `model-4`.
  const isStartOfNulls = ({ node }: Place) => !node.endsKey && valuesUnder(node).every(({ type }) => type === 'null');
  return shape.kind === 'map' && children?.size === 0 && cursor.every(isStartOfNulls);
}

/** An entry that sets no field still counts if its fields have defaults to give, are required, or were written as null. */
function deservesValidation({ shape, cursor, children }: Reading): boolean {
  if (shape.kind !== 'object' || cursor.every(({ source }) => source.variableNames)) return false;
  if ([...(children?.values() ?? [])].some(({ isNull }) => isNull)) return true;
  return shape.fields.some((field) => !field.shape().optional || field.shape().fallback);
}

function convertKey(text: string, { scalar }: ScalarShape, entry: Reading): unknown {
  const key = convert(text, scalar);
  if (key !== undefined) return key;
  const origin = entry.property?.keyOrigin ?? (entry.cursor[0] && originOf(entry.cursor[0].node));
  entry.issues.push({ code: 'invalid', message: `the key ${whyNot(text, scalar)}`, origin });
  return text;
}
