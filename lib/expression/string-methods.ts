import { checkLimit } from '../errors/limits.js';
import { bounded, refuse, toText, typeName, type Value } from './values.js';

/** A method, with the least and the most arguments it takes. */
export type Method<T> = readonly [least: number, most: number, run: (self: T, ...args: Value[]) => Value];

export function text(value: Value | undefined): string {
  return value === null || value === undefined ? refuse('expected text, found null') : toText(value);
}

export function integer(value: Value | undefined): number {
  const number = typeof value === 'string' && /^-?\d{1,15}$/.test(value) ? Number(value) : value;
  return typeof number === 'number' ? number : refuse(`expected an integer, found ${typeName(value)}`);
}

/** An index from 0 to `last`. */
export function position(value: Value | undefined, last: number): number {
  const index = integer(value);
  return index >= 0 && index <= last ? index : refuse('an index is out of range');
}

export function slice<T extends string | Value[]>(self: T, from: Value | undefined, to: Value = self.length): T {
  const end = position(to, self.length);
  return self.slice(position(from, end), end) as T;
}

export function repeated(self: string, times: number): string {
  checkLimit('placeholderSize', self.length * times, 'expression');
  return times < 0 ? refuse('a count is negative') : self.repeat(times);
}

export function javaPattern(source: string, whole = false): RegExp {
  const [, flags = '', body = ''] = /^(?:\(\?([ims]+)\))?(.*)$/s.exec(source) ?? [];
  const pattern = body.replace(
    /\\Q(.*?)(?:\\E|$)|\\./gs,
    (all, quoted?: string) => quoted?.replace(/[^\w\s]/g, '\\$&') ?? all,
  );
  try {
    return new RegExp(
      whole ? `(?<![^])(?:${pattern})(?![^])` : pattern,
      `g${flags}${/\\p\{/i.test(pattern) ? 'u' : ''}`,
    );
  } catch {
    return refuse('a regular expression is not valid');
  }
}

/** Java's split: the pattern's groups are not included, and without a limit trailing empty items are dropped. */
function split(self: string, separator: Value, limitValue: Value = 0): string[] {
  const limit = integer(limitValue);
  const items: string[] = [];
  let from = 0;
  for (const { index, 0: found } of self.matchAll(javaPattern(text(separator)))) {
    if (items.length === limit - 1) break;
    if (index + found.length === 0) continue;
    checkLimit('listItems', items.push(self.slice(from, index)), 'expression');
    from = index + found.length;
  }
  if (items.length === 0) return [self];
  items.push(self.slice(from));
  while (limit === 0 && items.at(-1) === '') items.pop();
  return items;
}

function replaced(
  self: string,
  pattern: string | RegExp,
  replacement: (groups: unknown[]) => string,
  most = Infinity,
): string {
  let [count, added] = [0, 0];
  return self.replaceAll(pattern, (...groups: unknown[]) => {
    const result = count++ < most ? replacement(groups) : String(groups[0]);
    added += result.length;
    checkLimit('placeholderSize', added, 'expression');
    return result;
  });
}

function replacePattern(most: number): Method<string> {
  const expand = (template: string, groups: unknown[]) =>
    template.replace(
      /\\(.)|\$(\d)/gs,
      (_, escaped?: string, group?: string) => escaped ?? String(groups[Number(group)] ?? ''),
    );
  return [
    2,
    2,
    (self, pattern, template) =>
      replaced(self, javaPattern(text(pattern)), (groups) => expand(text(template), groups), most),
  ];
}

function compareTo(self: string, other: string): number {
  let at = 0;
  while (at < self.length && self[at] === other[at]) at++;
  return at < self.length && at < other.length
    ? self.charCodeAt(at) - other.charCodeAt(at)
    : self.length - other.length;
}

export const STRING_METHODS = new Map<string, Method<string>>(
  Object.entries({
    length: [0, 0, (self) => self.length],
    isEmpty: [0, 0, (self) => self === ''],
    isBlank: [0, 0, (self) => self.trim() === ''],
    toUpperCase: [0, 0, (self) => self.toUpperCase()],
    toLowerCase: [0, 0, (self) => self.toLowerCase()],
    trim: [0, 0, (self) => self.trim()],
    strip: [0, 0, (self) => self.trim()],
    stripLeading: [0, 0, (self) => self.trimStart()],
    stripTrailing: [0, 0, (self) => self.trimEnd()],
    toCharArray: [0, 0, (self) => self.split('')],
    charAt: [1, 1, (self, at) => self.charAt(position(at, self.length - 1))],
    concat: [1, 1, (self, other) => bounded(self + text(other))],
    contains: [1, 1, (self, part) => self.includes(text(part))],
    startsWith: [1, 2, (self, part, from = 0) => self.startsWith(text(part), integer(from))],
    endsWith: [1, 1, (self, part) => self.endsWith(text(part))],
    equalsIgnoreCase: [1, 1, (self, other) => other !== null && self.toLowerCase() === text(other).toLowerCase()],
    compareTo: [1, 1, (self, other) => compareTo(self, text(other))],
    indexOf: [1, 2, (self, part, from = 0) => self.indexOf(text(part), integer(from))],
    lastIndexOf: [1, 2, (self, part, from = self.length) => self.lastIndexOf(text(part), integer(from))],
    substring: [1, 2, slice],
    repeat: [1, 1, (self, times) => repeated(self, integer(times))],
    split: [1, 2, split],
    matches: [1, 1, (self, pattern) => javaPattern(text(pattern), true).test(self)],
    replace: [2, 2, (self, part, replacement) => replaced(self, text(part), () => text(replacement))],
    replaceAll: replacePattern(Infinity),
    replaceFirst: replacePattern(1),
  } satisfies Record<string, Method<string>>),
);
