import { checkLimit } from '../errors/limits.js';
import type { Segment } from '../names/property-name.js';
import type { Property, WrittenType } from './property.js';

/** The tree that every nested format parses to. `at` is an offset into the text. */
export type Data =
  | { readonly kind: 'scalar'; readonly at: number; readonly text: string; readonly type?: WrittenType | undefined }
  | { readonly kind: 'list'; readonly at: number; readonly items: readonly Data[] }
  | {
      readonly kind: 'map';
      readonly at: number;
      readonly entries: ReadonlyMap<string, DataEntry>;
      readonly isJson?: true;
    };

export interface DataEntry {
  readonly at: number;
  readonly value: Data;
}

export type Locator = (offset: number) => string;

/** Turns offsets into `file:line:column`. `shift` gives the columns that were added to a line before parsing. */
export function locator(file: string, text: string, shift?: ReadonlyMap<number, number>): Locator {
  const starts = [0];
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) starts.push(at + 1);
  return (offset) => {
    let [low, high] = [0, starts.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if ((starts[middle] ?? 0) <= offset) low = middle;
      else high = middle - 1;
    }
    return `${file}:${low + 1}:${offset - (starts[low] ?? 0) - (shift?.get(low) ?? 0) + 1}`;
  };
}

/** Counts what aliases expand to. One budget serves all the documents of a file. */
export class Budget {
  #values = 0;
  #characters = 0;
  readonly #name: string;

  constructor(name: string) {
    this.#name = name;
  }

  spend(values: number, characters: number): void {
    this.#values += values;
    this.#characters += characters;
    checkLimit('values', this.#values, this.#name);
    checkLimit('characters', this.#characters, this.#name);
  }
}

export function flatten(root: Data, name: string, locate: Locator, budget = new Budget(name)): Property[] {
  const properties: Property[] = [];
  const visit = (data: Data, path: Segment[], pathLength: number, hasJsonKeys: boolean, keyAt?: number): void => {
    checkLimit('nesting', path.length, name);
    if (data.kind === 'list' && data.items.length > 0) {
      for (const [index, item] of data.items.entries()) visit(item, [...path, index], pathLength + 1, hasJsonKeys);
    } else if (data.kind === 'map' && data.entries.size > 0) {
      for (const [key, { value, at }] of data.entries) {
        const isJsonKey = data.isJson === true && /[.[]/.test(key);
        visit(value, [...path, key], pathLength + key.length, hasJsonKeys || isJsonKey, at);
      }
    } else {
      const { text, type } = data.kind === 'scalar' ? data : { text: '', type: data.kind };
      budget.spend(1, pathLength + text.length + 8 * path.length);
      properties.push({
        path,
        text,
        type,
        origin: locate(data.at),
        keyOrigin: keyAt === undefined ? keyAt : locate(keyAt),
        ...(hasJsonKeys && { hasJsonKeys }),
      });
    }
  };
  visit(root, [], 0, false);
  return properties;
}

/** The type of an unquoted scalar. Only spellings that nobody means as text count: not `NO`, `0123` or `12:30`. */
export function bareScalar(text: string, at: number): Data {
  if (/^(~|null|Null|NULL)$/.test(text)) return { kind: 'scalar', at, text: '', type: 'null' };
  if (/^(true|True|TRUE|false|False|FALSE)$/.test(text)) return { kind: 'scalar', at, text, type: 'boolean' };
  const isNumber = /^[-+]?(0x[\da-fA-F]+|((0|[1-9]\d*(_\d+)*)(\.\d+)?|\.\d+)([eE][-+]?\d+)?)$/.test(text);
  return { kind: 'scalar', at, text, type: isNumber ? 'number' : undefined };
}
