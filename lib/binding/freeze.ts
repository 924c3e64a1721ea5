import { isPlainObject } from '../formats/object.js';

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
  let members: Iterable<unknown> = [];
  if (value instanceof Map || value instanceof Set) {
    members = value.values();
    disable(value, value instanceof Map ? ['set', 'delete', 'clear'] : ['add', 'delete', 'clear']);
  } else if (value instanceof Date) {
    disable(
      value,
      Object.getOwnPropertyNames(Date.prototype).filter((name) => name.startsWith('set')),
    );
  } else {
    const own = Array.isArray(value) ? value : isPlainObject(value) ? Object.values(value) : undefined;
    if (!own || (own !== value && hasMethods(own))) return value;
    members = own;
  }
  for (const member of members) deepFreeze(member, seen);
  return Object.freeze(value);
}

/** Object.freeze does not reach the contents of a Map, Set or Date. */
function disable(target: object, methods: readonly string[]): void {
  if (Object.isExtensible(target)) for (const name of methods) Object.defineProperty(target, name, { value: refuse });
}
