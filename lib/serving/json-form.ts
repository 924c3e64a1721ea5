import { isTransformed, type Reading } from '../binding/reading.js';
import type { Secrecy } from '../binding/secrecy.js';
import { isPlainObject, setOwn } from '../formats/object.js';
import { isSecret, MASK } from '../schemas/secret-value.js';

export type Json = string | number | boolean | null | Json[] | { [key: string]: Json };

/** A bound value as JSON. Without `secrecy`, secrets are revealed. */
export function jsonForm(root: unknown, rootReading: Reading | undefined, secrecy: Secrecy | undefined): Json {
  const open = new Set<unknown>();

  const form = (value: unknown, reading: Reading | undefined, parent?: Reading): Json => {
    if (value === undefined || value === null) return null;
    if (isSecret(value)) return secrecy ? MASK : value.reveal();
    if (secrecy && mustMask(value, reading, parent, secrecy)) return MASK;
    if (typeof value === 'string' || typeof value === 'boolean') return value;
    if (typeof value === 'number') return Number.isFinite(value) ? value : null;
    if (typeof value === 'bigint' || value instanceof RegExp) return String(value);
    if (open.has(value)) return '[circular]';
    open.add(value);
    const result = objectForm(Object(value), reading && !isTransformed(reading) ? reading : undefined);
    open.delete(value);
    return result;
  };

  const objectForm = (value: object, reading: Reading | undefined): Json => {
    const member = (key: unknown, item: unknown) => form(item, reading?.children?.get(String(key)), reading);
    if (value instanceof Set) return [...value].map((item) => form(item, undefined));
    if (Array.isArray(value)) return value.map((item, index) => member(index, item));
    if (!(value instanceof Map) && !isPlainObject(value)) {
      // A client's fields are not config, and may hold credentials of its own.
      const { toJSON } = value as { toJSON?: () => unknown };
      return typeof toJSON === 'function'
        ? form(toJSON.call(value), undefined)
        : `[${value.constructor?.name || 'object'}]`;
    }
    const record = {};
    for (const [key, item] of value instanceof Map ? value : Object.entries(value)) {
      if (item !== undefined && typeof item !== 'function')
        setOwn(record, key instanceof Date ? key.toJSON() : String(key), member(key, item));
    }
    return record;
  };

  return form(root, rootReading);
}

/** Where the result cannot be matched to its input part by part, any secret in the input hides all of it. */
function mustMask(
  value: unknown,
  reading: Reading | undefined,
  parent: Reading | undefined,
  secrecy: Secrecy,
): boolean {
  if (!reading) return parent?.children !== undefined && secrecy.touches(parent);
  return isTransformed(reading) || value instanceof Set ? secrecy.touches(reading) : secrecy.hides(reading);
}
