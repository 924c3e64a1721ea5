import { isPlainObject, setOwn } from '../formats/object.js';
import { isSecret } from '../schemas/secret-value.js';

const DATE_SETTERS = Object.getOwnPropertyNames(Date.prototype).filter((name) => name.startsWith('set'));

function refuse(): never {
  throw new TypeError('Bound configuration is read-only');
}

/** An object with methods is a client or a service that a transform built, and may need its own state. */
export function isData(value: unknown): value is Record<string, unknown> {
  return isPlainObject(value) && !hasMethods(Object.values(value));
}

const hasMethods = (members: unknown[]) => members.some((member) => typeof member === 'function');

export function deepFreeze<T>(value: T, seen = new Set<unknown>()): T {
  if (typeof value !== 'object' || value === null || seen.has(value)) return value;
  seen.add(value);
  const members = membersOf(value);
  if (!members) return value;
  if (value instanceof Map) disable(value, ['set', 'delete', 'clear']);
  if (value instanceof Set) disable(value, ['add', 'delete', 'clear']);
  if (value instanceof Date) disable(value, DATE_SETTERS);
  for (const member of members) deepFreeze(member, seen);
  return Object.freeze(value);
}

/** Nothing for an object that is not data, and so is left as it is. */
function membersOf(value: object): Iterable<unknown> | undefined {
  if (Array.isArray(value)) return value;
  if (value instanceof Map || value instanceof Set) return value.values();
  if (value instanceof Date) return [];
  const members = isPlainObject(value) ? Object.values(value) : undefined;
  return members && !hasMethods(members) ? members : undefined;
}

/** Object.freeze does not reach the contents of a Map, Set or Date. */
function disable(target: object, methods: readonly string[]): void {
  if (Object.isExtensible(target)) for (const name of methods) Object.defineProperty(target, name, { value: refuse });
}

// What a transform builds may contain itself.
const DEEPEST = 200;

/** Deep equality of data. Class instances are equal only to themselves. */
export function sameValue(a: unknown, b: unknown, depth = 0): boolean {
  if (Object.is(a, b)) return true;
  if (depth > DEEPEST) return false;
  const same = (x: unknown, y: unknown) => sameValue(x, y, depth + 1);
  if (isSecret(a) && isSecret(b)) return a.reveal() === b.reveal();
  if (a instanceof Date && b instanceof Date) return a.getTime() === b.getTime();
  if ((a instanceof Map && b instanceof Map) || (a instanceof Set && b instanceof Set)) return same([...a], [...b]);
  if (Array.isArray(a) && Array.isArray(b))
    return a.length === b.length && a.every((item, index) => same(item, b[index]));
  if (!isData(a) || !isData(b)) return false;
  const keys = Object.keys(a);
  return keys.length === Object.keys(b).length && keys.every((key) => Object.hasOwn(b, key) && same(a[key], b[key]));
}

/** `next`, with every part that equals the same part of `previous` replaced by that part. */
export function keepUnchanged(previous: unknown, next: unknown, depth = 0): unknown {
  if (sameValue(previous, next)) return previous;
  if (depth > DEEPEST) return next;
  const keep = (old: unknown, value: unknown) => keepUnchanged(old, value, depth + 1);
  if (Array.isArray(previous) && Array.isArray(next)) return next.map((item, index) => keep(previous[index], item));
  if (previous instanceof Map && next instanceof Map) {
    return new Map([...next].map(([key, value]) => [key, keep(previous.get(key), value)]));
  }
  if (!isData(previous) || !isData(next)) return next;
  const merged = {};
  for (const [key, value] of Object.entries(next)) setOwn(merged, key, keep(previous[key], value));
  return merged;
}
