import { type Cursor, originOf } from '../chain/cursor.js';
import { setOwn } from '../formats/object.js';
import { childName } from '../names/property-name.js';
import { convert, whyNot } from './conversions.js';
import { mapEntries } from './map-keys.js';
import type { Binder, Reading } from './reading.js';
import type { MapShape, Shape } from './shape.js';
import { keyedPlaces } from './structure.js';

export function readMap(reading: Reading, shape: MapShape, binder: Binder): void {
  const places = keyedPlaces(reading, reading.cursor, binder, 'a map');
  if (reading.problems.length > 0 || reading.deferred) return;
  const keyShape = shape.key?.();
  const children = new Map<string, Reading>();
  const values = new Map<unknown, unknown>();
  const rankOf = ({ cursor }: Reading) => places.findIndex(({ source }) => source === cursor[0]?.source);
  for (const [text, entry] of readEntries(reading, places, shape.value(), binder)) {
    const key = keyShape?.kind === 'scalar' ? convertKey(text, keyShape, entry) : text;
    // `01` and `1` are one key to a schema of numbers.
    const twin = children.get(String(key));
    if (twin && rankOf(twin) <= rankOf(entry)) continue;
    children.set(String(key), entry);
    values.set(key, entry.value);
  }
  reading.isSet ||= children.size > 0;
  if (!reading.isSet) return;
  const record = {};
  if (!shape.isMap) for (const [key, value] of values) setOwn(record, String(key), value);
  Object.assign(reading, { value: shape.isMap ? values : record, children });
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
  const entries = new Map<string, Reading>();
  for (const [key, cursor] of mapEntries(places, search)) {
    const entry = binder.read(childName(parent.name, key), valueShape, cursor, parent);
    if (entry.isSet || deservesValidation(entry)) entries.set(key, entry);
  }
  return entries;
}

/** An entry that sets no field still counts if its fields have defaults to give, or are required. */
function deservesValidation({ shape, cursor }: Reading): boolean {
  if (shape.kind !== 'object' || cursor.every(({ source }) => source.variableNames)) return false;
  return shape.fields.some((field) => !field.shape().optional || field.shape().fallback);
}

function convertKey(text: string, { scalar }: Shape & { kind: 'scalar' }, entry: Reading): unknown {
  const key = convert(text, scalar);
  if (key !== undefined) return key;
  const origin = entry.property?.keyOrigin ?? (entry.cursor[0] && originOf(entry.cursor[0].node));
  entry.problems.push({ code: 'invalid', message: `the key ${whyNot(text, scalar)}`, origin });
  return text;
}
