import { checkLimit } from '../errors/limits.js';
import { isPlainObject, setOwn } from '../formats/object.js';
import { hide, isSecret } from '../schemas/secret-value.js';
import type { Reading } from './reading.js';
import { ANY, type Shape } from './shape.js';

/** The shape of an options object, taken from the values it has. Functions and nested instances are not bound. */
export function shapeOfObject(object: object, depth = 0): Shape {
  checkLimit('nesting', depth, 'bindInto');
  const fields = Object.entries(object).flatMap(([key, value]) => {
    const shape = shapeOfValue(value, depth + 1);
    return shape ? { key, shape: () => ({ ...shape, optional: true, isPreset: true }) } : [];
  });
  return { kind: 'object', fields };
}

function shapeOfValue(value: unknown, depth: number): Shape | undefined {
  const type = typeof value;
  const sample = (values: Iterable<unknown>) => {
    const [first] = values;
    const shape = shapeOfValue(first, depth + 1) ?? ANY;
    return () => shape;
  };
  if (type === 'string' || type === 'number' || type === 'bigint' || type === 'boolean')
    return { kind: 'scalar', scalar: { type } };
  if (value === null || value === undefined) return ANY;
  if (isSecret(value)) return { kind: 'scalar', scalar: { type: 'secret' }, secret: true };
  if (value instanceof Date) return { kind: 'scalar', scalar: { type: 'date' } };
  if (Array.isArray(value) || value instanceof Set)
    return { kind: 'list', rest: sample(value), isSet: value instanceof Set };
  if (value instanceof Map)
    return { kind: 'map', key: sample(value.keys()), value: sample(value.values()), isMap: true };
  if (!isPlainObject(value)) return undefined;
  return Object.keys(value).length > 0 ? shapeOfObject(value, depth) : { kind: 'map', value: () => ANY };
}

/** A copy of `object` with what was read laid over it. */
export function overlay(object: object, reading: Reading | undefined): object {
  const copy: object = Object.create(Object.getPrototypeOf(object));
  for (const [key, value] of Object.entries(object)) setOwn(copy, key, overlayValue(value, undefined));
  for (const [key, child] of reading?.children ?? []) {
    if (child.isSet) setOwn(copy, key, overlayValue(Object.getOwnPropertyDescriptor(object, key)?.value, child));
  }
  return copy;
}

function overlayValue(value: unknown, reading: Reading | undefined): unknown {
  if (!reading) {
    if (Array.isArray(value)) return value.map((item) => overlayValue(item, undefined));
    if (value instanceof Map) return new Map(value);
    if (value instanceof Set) return new Set(value);
    return isPlainObject(value) ? overlay(value, undefined) : value;
  }
  if (reading.shape.secret) return hide(String(reading.value));
  if (reading.value instanceof Map) return new Map([...(value instanceof Map ? value : []), ...reading.value]);
  if (isPlainObject(reading.value)) return overlay(isPlainObject(value) ? value : {}, reading);
  if (!Array.isArray(reading.value)) return reading.value;
  return [...(reading.children?.values() ?? [])].map((item) => overlayValue(undefined, item));
}
