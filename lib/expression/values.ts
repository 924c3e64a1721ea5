import { checkLimit } from '../errors/limits.js';
import type { Data } from '../formats/data.js';
import { InlineError, parseInline } from '../formats/inline.js';
import { isPlainObject } from '../formats/object.js';

/** Its message never holds a value, which may be secret. */
export class ExpressionError extends Error {}

export function refuse(message: string): never {
  throw new ExpressionError(message);
}

/** A floating-point number. A plain number is an integer, so that `7 / 2` is 3 and `7 / 2.0` is 3.5, as in Java. */
export class Real {
  readonly value: number;

  constructor(value: number) {
    this.value = value;
  }
}

/** An object or function from the caller's scope. Wrapped, so that no operator or built-in method ever sees it. */
export class Host {
  readonly target: object;

  constructor(target: object) {
    this.target = target;
  }
}

export type Value = null | boolean | number | string | Real | Host | Value[] | Map<string, Value>;

export const isNumeric = (value: Value | undefined): value is number | Real =>
  typeof value === 'number' || value instanceof Real;
export const amountOf = (value: number | Real): number => (value instanceof Real ? value.value : value);

export function typeName(value: Value | undefined): string {
  if (value === null || value === undefined) return 'null';
  if (isNumeric(value)) return 'a number';
  if (typeof value !== 'object') return `a ${typeof value}`;
  return Array.isArray(value) ? 'a list' : value instanceof Map ? 'a map' : 'an object';
}

export function numberFrom(text: string): number | Real | undefined {
  if (/^[-+]?(\d+|0x[\da-f]+)l?$/i.test(text)) {
    const integer = Number(text.replace(/^[-+]|l$/gi, '')) * (text.startsWith('-') ? -1 : 1);
    return Number.isSafeInteger(integer) ? integer + 0 : undefined;
  }
  return /^[-+]?\d+(\.\d+)?(e[-+]?\d+)?[df]?$/i.test(text) ? new Real(Number.parseFloat(text)) : undefined;
}

/** A config value as data: a literal if it is written as one, and otherwise text. It is never run. */
export function literalFrom(text: string): Value {
  const trimmed = text.trim();
  if (/^(true|false|null)$/i.test(trimmed)) return JSON.parse(trimmed.toLowerCase());
  if (!/^['"[{]/.test(trimmed)) return numberFrom(trimmed) ?? text;
  try {
    return fromData(parseInline(trimmed, 'inline', 'expression'));
  } catch (error) {
    if (error instanceof InlineError) return text;
    throw error;
  }
}

function fromData(data: Data): Value {
  if (data.kind === 'list') return data.items.map(fromData);
  if (data.kind === 'map') return new Map([...data.entries].map(([key, { value }]) => [key, fromData(value)]));
  if (data.type === 'null') return null;
  return data.type ? literalFrom(data.text) : data.text;
}

/** With `plainAsMap`, plain objects are data rather than objects whose methods may be called. */
export function fromHost(value: unknown, plainAsMap = false, depth = 0): Value {
  checkLimit('nesting', depth, 'expression');
  const inner = (item: unknown) => fromHost(item, plainAsMap, depth + 1);
  if (value === null || value === undefined) return null;
  if (typeof value === 'string' || typeof value === 'boolean') return value;
  if (typeof value === 'number') return Number.isSafeInteger(value) ? value : new Real(value);
  if (typeof value === 'bigint') return numberFrom(String(value)) ?? String(value);
  if (Array.isArray(value) || value instanceof Set) return [...value].map(inner);
  const entries =
    value instanceof Map ? [...value] : plainAsMap && isPlainObject(value) ? Object.entries(value) : undefined;
  if (entries) return new Map(entries.map(([key, item]) => [String(key), inner(item)]));
  return value === globalThis ? refuse('the global object is out of reach') : new Host(Object(value));
}

export function toHost(value: Value, real: (value: Real) => unknown = amountOf): unknown {
  if (value instanceof Real) return real(value);
  if (value instanceof Host) return value.target;
  if (Array.isArray(value)) return value.map((item) => toHost(item, real));
  return value instanceof Map ? Object.fromEntries([...value].map(([key, item]) => [key, toHost(item, real)])) : value;
}

/** Text as Java's `toString` gives it. */
export function show(value: Value): string {
  if (value instanceof Real) return showReal(value.value);
  if (Array.isArray(value)) return bounded(`[${value.map(show).join(', ')}]`);
  if (value instanceof Map) return bounded(`{${[...value].map(([key, item]) => `${key}=${show(item)}`).join(', ')}}`);
  if (!(value instanceof Host)) return String(value);
  return typeof value.target === 'function' || isPlainObject(value.target)
    ? refuse('an object cannot be turned into text')
    : String(value.target);
}

/** Text as Spring converts it for a template or a string: a list is its items between commas. */
export function toText(value: Value): string {
  return Array.isArray(value) ? bounded(value.map(toText).join(',')) : show(value);
}

function showReal(number: number): string {
  const size = Math.abs(number);
  if (!Number.isFinite(number)) return String(number);
  const [digits = '', exponent] =
    size === 0 || (size >= 1e-3 && size < 1e7) ? [String(number)] : number.toExponential().split('e');
  return (digits.includes('.') ? digits : `${digits}.0`) + (exponent ? `E${Number(exponent)}` : '');
}

export function bounded(text: string): string {
  checkLimit('placeholderSize', text.length, 'expression');
  return text;
}

export function equal(a: Value, b: Value): boolean {
  if (isNumeric(a) && isNumeric(b)) return amountOf(a) === amountOf(b);
  if (a instanceof Host && b instanceof Host) return a.target === b.target;
  if (Array.isArray(a) && Array.isArray(b))
    return a.length === b.length && a.every((item, index) => equal(item, b[index] ?? null));
  if (a instanceof Map && b instanceof Map)
    return a.size === b.size && [...a].every(([key, item]) => b.has(key) && equal(item, b.get(key) ?? null));
  return a === b;
}

/** The number of values in a value, up to the limit. Lists may share parts, so a small one can expand hugely. */
export function checkSize(value: Value): Value {
  let [count, characters] = [0, 0];
  const visit = (part: Value): void => {
    checkLimit('values', ++count, 'expression');
    if (typeof part === 'string') characters += part.length;
    else if (Array.isArray(part) || part instanceof Map) for (const item of part.values()) visit(item);
  };
  visit(value);
  checkLimit('characters', characters, 'expression');
  return value;
}
