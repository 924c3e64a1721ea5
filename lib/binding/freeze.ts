import { isPlainObject } from '../formats/object.js';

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
