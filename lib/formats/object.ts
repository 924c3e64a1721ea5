import { fail } from '../errors/config-error.js';
import { checkLimit } from '../errors/limits.js';
import { type Segment, writtenName } from '../names/property-name.js';
import { isSecret } from '../schemas/secret-value.js';
import type { Document, WrittenType } from './property.js';

/** Values given in code. Keys may be nested, dotted, or both: `{ 'app.db': { port: 5432 } }`. */
export type Values = { readonly [name: string]: unknown };

export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  // Not compared with Object.prototype: test runners and VMs have realms of their own.
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** Sets an own property, even one named `__proto__`. */
export function setOwn(target: object, key: PropertyKey, value: unknown): void {
  if (key !== '__proto__') (target as Record<PropertyKey, unknown>)[key] = value;
  else Object.defineProperty(target, key, { value, enumerable: true, writable: true, configurable: true });
}

export function flattenObject(root: unknown, origin: string): Document {
  const properties: Document = [];
  const visit = (value: unknown, path: Segment[]): void => {
    if (value === undefined) return;
    checkLimit('nesting', path.length, origin);
    checkLimit('values', properties.length, origin);
    const add = (text: string, type?: WrittenType) => void properties.push({ path, text, type, origin });
    const children = childrenOf(value);
    if (children?.length) for (const [key, child] of children) visit(child, [...path, key]);
    else if (children) add('', Array.isArray(value) || value instanceof Set ? 'list' : 'map');
    else if (value === null) add('', 'null');
    else if (isSecret(value)) properties.push({ path, text: value.reveal(), origin, secret: true, literal: true });
    else if (typeof value === 'number') add(String(value), 'number');
    else if (typeof value === 'boolean') add(String(value), 'boolean');
    else if (typeof value === 'string' || typeof value === 'bigint' || value instanceof URL) add(String(value));
    else if (value instanceof Date) add(value.toJSON() ?? 'Invalid Date');
    else fail({ code: 'invalid', name: writtenName(path), message: 'is not data that a source can hold', origin });
  };
  visit(root, []);
  return properties;
}

function childrenOf(value: unknown): [Segment, unknown][] | undefined {
  if (Array.isArray(value) || value instanceof Set) return [...[...value].entries()];
  if (value instanceof Map) return [...value].map(([key, child]) => [String(key), child]);
  return isPlainObject(value) ? Object.entries(value) : undefined;
}
