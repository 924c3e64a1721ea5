import { A_DATA_SIZE, A_DURATION, parseDataSize, parseDuration } from '../schemas/units.js';
import type { Literal } from '../schemas/zod-internals.js';
import { isAmbiguousDate, toDate } from './dates.js';
import type { Scalar } from './shape.js';

const LONGEST_NUMBER = 1000;

/** The value that text stands for, or `undefined` if it is not one of this type. */
export function convert(text: string, scalar: Scalar): unknown {
  switch (scalar.type) {
    case 'string':
    case 'secret':
      return text;
    case 'number':
      return toNumber(text);
    case 'integer':
      return toExactInteger(text);
    case 'bigint':
      return toInteger(text);
    case 'boolean':
      return toBoolean(text);
    case 'date':
      return toDate(text);
    case 'duration':
      return parseDuration(text, scalar.unit);
    case 'dataSize':
      return parseDataSize(text, scalar.unit);
    case 'choice':
      return toChoice(text, scalar.values, scalar.names);
  }
}

export function describeScalar(scalar: Scalar): string {
  if (scalar.type === 'choice') return `one of ${scalar.values.map(String).join(', ')}`;
  return {
    string: 'text',
    secret: 'text',
    number: 'a number',
    integer: 'an integer',
    bigint: 'an integer',
    boolean: 'a boolean (true, false, yes, no, on, off, 1 or 0)',
    date: 'a date (such as 2025-01-31 or 2025-01-31T12:00:00Z)',
    duration: A_DURATION,
    dataSize: A_DATA_SIZE,
  }[scalar.type];
}

export function whyNot(text: string, scalar: Scalar): string {
  if (scalar.type === 'date' && isAmbiguousDate(text)) {
    return 'is not a date with one meaning: day and month are ambiguous, so write the year first (2025-01-31)';
  }
  const wantsNumber = scalar.type === 'number' || scalar.type === 'integer';
  if (wantsNumber && toInteger(text) !== undefined) {
    return 'is too large for a number to hold exactly; bind it to z.bigint() or z.string()';
  }
  return `is not ${describeScalar(scalar)}`;
}

function digitsOf(text: string): string {
  return text.length > LONGEST_NUMBER ? '' : text.trim().replace(/(?<=\d)_(?=\d)/g, '');
}

function toInteger(text: string): bigint | undefined {
  const [, sign, decimal, hex] = /^([-+]?)(?:(\d+)|(?:0x|#)([\da-f]+))$/i.exec(digitsOf(text)) ?? [];
  if (sign === undefined) return undefined;
  return BigInt(decimal ?? `0x${hex}`) * (sign === '-' ? -1n : 1n);
}

function toExactInteger(text: string): number | undefined {
  const number = String(Number(text)) === text ? Number(text) : Number(toInteger(text));
  return Number.isSafeInteger(number) ? number : undefined;
}

export function toNumber(text: string): number | undefined {
  if (toInteger(text) !== undefined) return toExactInteger(text);
  const digits = digitsOf(text);
  const number = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i.test(digits) ? Number(digits) : Number.NaN;
  return Number.isFinite(number) ? number : undefined;
}

function toBoolean(text: string): boolean | undefined {
  if (/^(true|yes|on|1)$/i.test(text.trim())) return true;
  return /^(false|no|off|0)$/i.test(text.trim()) ? false : undefined;
}

function toChoice(text: string, values: readonly Literal[], names: Record<string, Literal> = {}): Literal | undefined {
  const trimmed = text.trim();
  const asNull = trimmed === 'null' ? null : undefined;
  const meanings = [text, trimmed, toNumber(text), toInteger(text), toBoolean(text), asNull];
  const exact = meanings.find((value) => value !== undefined && values.includes(value));
  if (exact !== undefined) return exact;
  const spellings = [...values.map((value) => [value, value] as const), ...Object.entries(names)];
  const matches = spellings.filter(([name]) => typeof name === 'string' && fold(name) === fold(trimmed));
  return new Set(matches.map(([, value]) => value)).size === 1 ? matches[0]?.[1] : undefined;
}

/** Drops case and separators, but keeps `1.10` apart from `11.0`. */
function fold(name: string): string {
  return name
    .toLowerCase()
    .replace(/(?<=\d)[-_ .](?=\d)/g, ':')
    .replace(/(?<=.)[-_ .](?=.)/g, '');
}
