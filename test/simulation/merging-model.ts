// Random schemas, values of them, and what two values come to when one is laid over the other.
import fc from 'fast-check';
import * as z from 'zod';

const FIELDS = ['maxSize', 'host', 'pool'];
const PLAIN_KEYS = ['eu', 'us', 'k1'];
// Some of these are the start of another, or differ from one only in where the dots and brackets stand.
const ODD_KEYS = ['model-4', 'model-4.1', 'page[size]', 'page.size', 'api.example.com', 'tags[]', '/v1.0/**'];
const SCALARS = {
  text: [fc.constantFrom('a', 'b c', 'x=1', 'http://h:1/#p', '1.10'), z.string()],
  int: [fc.integer({ min: 2, max: 99 }), z.int()],
  flag: [fc.boolean(), z.boolean()],
};

export const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value, key)]));
export const isMap = (value) => typeof value === 'object' && value !== null && !Array.isArray(value);

export const { type: types } = fc.letrec((tie) => ({
  type: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom(...Object.keys(SCALARS)),
    fc.record({ untyped: fc.constantFrom('unknown', 'json') }),
    fc.record({ object: fc.dictionary(fc.constantFrom(...FIELDS), tie('type'), { minKeys: 1 }), strict: fc.boolean() }),
    fc.record({ list: tie('type') }),
    fc.record({ map: tie('type') }),
    fc.record({ nullable: tie('type') }),
    tie('union'),
    tie('union'),
    fc.constant({ union: ['text', { list: 'int' }, { map: 'text' }] }),
  ),
  // Each object has a field of its own, and all share one. A plain union may also take a single value, and a list.
  union: fc
    .tuple(
      tie('type'),
      tie('type'),
      tie('type'),
      fc.boolean(),
      fc.boolean(),
      fc.shuffledSubarray([0, 1, 2, 3], { minLength: 2 }),
    )
    .map(([first, second, shared, strict, tagged, order]) => {
      const objects = [
        { object: { url: first, ttl: shared }, own: 'url', strict, tag: tagged ? 'remote' : undefined },
        { object: { dir: second, ttl: shared }, own: 'dir', strict, tag: tagged ? 'local' : undefined },
      ];
      return { tagged, union: tagged ? objects : order.map((index) => [...objects, 'flag', { list: 'int' }][index]) };
    }),
}));

export function schemaOf(type) {
  if (type.untyped) return z[type.untyped]();
  if (type.nullable) return schemaOf(type.nullable).nullable();
  if (type.list) return z.array(schemaOf(type.list));
  if (type.map) return z.record(z.string(), schemaOf(type.map));
  if (type.union)
    return type.tagged ? z.discriminatedUnion('kind', type.union.map(schemaOf)) : z.union(type.union.map(schemaOf));
  if (!type.object) return SCALARS[type][1];
  // zod would take an object that lacks the field for this option, if the field accepts anything.
  const required = (field) => schemaOf(field).refine((value) => value !== undefined && value !== null);
  const fields = mapValues(type.object, (field, key) =>
    key === type.own ? required(field) : schemaOf(field).optional(),
  );
  return (type.strict ? z.strictObject : z.object)({ ...(type.tag && { kind: z.literal(type.tag) }), ...fields });
}

const copy = (object) => ({ ...object });
const keys = fc.constantFrom(...PLAIN_KEYS, ...PLAIN_KEYS, ...ODD_KEYS);

const { data: untypedData } = fc.letrec((tie) => ({
  data: fc.oneof(
    { maxDepth: 2 },
    fc.constantFrom('a', '5', 'x=1', 7, 0.5, true, null),
    fc.array(tie('data'), { maxLength: 2 }),
    fc.dictionary(keys, tie('data'), { maxKeys: 3 }).map(copy),
  ),
}));

export function valuesOf(type) {
  if (type.untyped) return untypedData;
  if (type.nullable) return fc.option(valuesOf(type.nullable), { freq: 3 });
  if (type.list) return fc.array(valuesOf(type.list), { maxLength: 2 });
  // `a.b: null` could as well remove `b` from the entry `a`.
  const isClear = (map) => Object.entries(map).every(([key, value]) => value !== null || !key.includes('.'));
  if (type.map) return fc.dictionary(keys, valuesOf(type.map), { maxKeys: 3 }).filter(isClear).map(copy);
  if (type.union) return fc.oneof(...type.union.map(valuesOf));
  if (!type.object) return SCALARS[type][0];
  const [first] = Object.keys(type.object);
  const fields = mapValues(type.object, (field, key) =>
    valuesOf(field).filter((value) => key !== type.own || value !== null),
  );
  return fc
    .record(fields, { requiredKeys: [first] })
    .map((value) => ({ ...(type.tag && { kind: type.tag }), ...value }));
}

/** The type that a value has, once nullables and unions are seen through. */
function typeTaken(type, value) {
  if (type.nullable) return typeTaken(type.nullable, value);
  if (!type.union || value === null) return type;
  if (isMap(value)) return type.union.find((option) => option.map || option.own in value);
  return type.union.find((option) => (Array.isArray(value) ? option.list : option in SCALARS));
}

const memberType = (type, key) => (type.untyped ? type : (type.map ?? type.list ?? type.object[key] ?? 'text'));

/** Every part of a value, with its type and the key that it has in a map or in untyped data. */
export function partsOf(type, value, key = undefined) {
  const own = typeTaken(type, value);
  const members = typeof value === 'object' && value !== null ? Object.entries(value) : [];
  const hasKeys = isMap(value) && (own.map || own.untyped);
  return [
    { type: own, value, key },
    ...members.flatMap(([name, member]) => partsOf(memberType(own, name), member, hasKeys ? name : undefined)),
  ];
}

export const isOddKey = (key) => ODD_KEYS.includes(key);

/** The documented rules: objects and maps merge by key, down to a null. Anything else comes whole from the highest. */
export function merged(type, layers) {
  const [top] = layers;
  if (!isMap(top)) return top;
  const nullAt = layers.indexOf(null);
  const maps = layers.slice(0, nullAt < 0 ? undefined : nullAt).filter(isMap);
  const own = typeTaken(type, top);
  const names = [...new Set(maps.flatMap(Object.keys))].filter(
    (key) => !own.object || key in own.object || key === 'kind',
  );
  const at = (key) => maps.flatMap((map) => (key in map ? [map[key]] : []));
  return Object.fromEntries(names.map((key) => [key, merged(memberType(own, key), at(key))]));
}
