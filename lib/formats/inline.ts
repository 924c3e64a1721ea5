import { checkLimit } from '../errors/limits.js';
import { bareScalar, type Data, type DataEntry } from './data.js';

/** A syntax error. Its message never quotes the text, which may be secret. */
export class InlineError extends Error {
  readonly at: number;

  constructor(message: string, at: number) {
    super(message);
    this.at = at;
  }

  /** In words that follow the name of the value. */
  asIssueMessage(): string {
    return `is not a valid JSON or inline collection: ${this.message} at character ${this.at + 1}`;
  }
}

const BARE_KEY = /[^\s,:={}[\]"'][^,:={}[\]]*/y;
const BARE_VALUE = /[^\s,:{}[\]"'][^,{}[\]]*/y;
const JSON_WORD = /(-?(0|[1-9]\d*)(\.\d+)?([eE][-+]?\d+)?|true|false|null)(?![\w.])/y;

/**
 * Parses JSON, keeping offsets and the text of numbers, which `JSON.parse` loses. The `json` dialect adds comments
 * and trailing commas. The `inline` dialect adds single quotes, bare words and Spring's `{'a', 'b'}` lists.
 */
export function parseInline(text: string, dialect: 'json' | 'inline', name: string): Data {
  const inline = dialect === 'inline';
  let at = 0;
  let values = 0;

  const match = (pattern: RegExp): string | undefined => {
    pattern.lastIndex = at;
    const found = pattern.exec(text)?.[0];
    at += found?.length ?? 0;
    return found;
  };
  const skipSpace = (): void => {
    do match(/\s*/y);
    while (!inline && match(/\/\/.*|\/\*[\s\S]*?\*\//y));
  };
  const take = (chars: string): boolean => {
    skipSpace();
    const found = at < text.length && chars.includes(text.charAt(at));
    if (found) at++;
    return found;
  };
  const expected = (what: string): never => {
    throw new InlineError(`expected ${what}`, at);
  };

  const quoted = (): string | undefined => {
    const [start, quote] = [at, text[at]];
    if (quote !== '"' && !(inline && quote === "'")) return undefined;
    for (at++; text[at] !== quote || (quote === "'" && text[at + 1] === quote); at++) {
      if (at >= text.length) throw new InlineError('a quote is not closed', start);
      if (text[at] === (quote === '"' ? '\\' : quote)) at++;
    }
    const source = text.slice(start, ++at);
    if (quote === "'") return source.slice(1, -1).replaceAll("''", "'");
    try {
      return JSON.parse(source) as string;
    } catch {
      throw new InlineError('a string holds a line break or an unknown escape (write \\\\ for a backslash)', start);
    }
  };

  const key = (): string | undefined => {
    const found = quoted() ?? (inline ? match(BARE_KEY)?.trimEnd() : undefined);
    return found !== undefined && take(inline ? ':=' : ':') ? found : undefined;
  };

  const eachItem = (close: string, item: () => void): void => {
    while (!take(close)) {
      item();
      if (take(',')) continue;
      if (take(close)) return;
      expected(`a comma or ${close}`);
    }
  };

  const list = (start: number, close: string, depth: number): Data => {
    const items: Data[] = [];
    eachItem(close, () => items.push(value(depth + 1)));
    return { kind: 'list', at: start, items };
  };

  const map = (start: number, depth: number): Data => {
    const entries = new Map<string, DataEntry>();
    eachItem('}', () => {
      const keyAt = at;
      const found = key() ?? expected(inline ? 'a key and a colon' : 'a key in double quotes and a colon');
      if (entries.has(found)) throw new InlineError('a key is repeated', keyAt);
      entries.set(found, { at: keyAt, value: value(depth + 1) });
    });
    return { kind: 'map', at: start, entries, isJson: true };
  };

  const braces = (start: number, depth: number): Data => {
    if (!inline) return map(start, depth);
    if (match(/\s*:\s*}/y)) return { kind: 'map', at: start, entries: new Map() };
    const isMap = take('}') || key() !== undefined;
    at = start + 1;
    return isMap ? map(start, depth) : list(start, '}', depth);
  };

  const value = (depth: number): Data => {
    checkLimit('nesting', depth, name);
    skipSpace();
    const start = at;
    if (take('[')) return list(start, ']', depth);
    if (take('{')) return braces(start, depth);
    checkLimit('values', ++values, name);
    const string = quoted();
    if (string !== undefined) return { kind: 'scalar', at: start, text: string };
    return bareScalar((match(inline ? BARE_VALUE : JSON_WORD) ?? expected('a value')).trimEnd(), start);
  };

  const data = value(0);
  skipSpace();
  return at < text.length ? expected('the end of the text') : data;
}

/** Parses `a:1,b:2` or `a=1,b=2`. Gives nothing for text of another form, such as a URL. */
export function parsePairs(text: string): Data | undefined {
  const entries = new Map<string, DataEntry>();
  for (const pair of text.replace(/,$/, '').split(',')) {
    const split = pair.search(/[:=]/);
    const key = pair.slice(0, split).trim();
    if (split < 0 || key === '' || pair.startsWith('://', split)) return undefined;
    if (entries.has(key)) throw new InlineError('a key is repeated', 0);
    entries.set(key, { at: 0, value: { kind: 'scalar', at: 0, text: pair.slice(split + 1).trim() } });
  }
  return { kind: 'map', at: 0, entries };
}

// Quotes or nesting show that JSON was meant, so text that then fails to parse is a mistake and not a comma list.
const MEANT_AS_JSON = /^[[{]\s*["'[{]|^\[\s*-?[\d.]+\s*(,|$)/;

/** A list from one text: JSON, an inline list, or items between separators. Throws InlineError. */
export function parseListText(text: string, name: string, separator: string | RegExp = ','): Data {
  const trimmed = text.trim();
  if (trimmed.startsWith('[') || trimmed.startsWith('{')) {
    try {
      const data = parseInline(trimmed, 'inline', name);
      if (data.kind === 'map' && data.entries.size === 0) return { kind: 'list', at: 0, items: [] };
      if (separator === ',' || MEANT_AS_JSON.test(trimmed) || trimmed === '[]') return data;
    } catch (error) {
      if (!(error instanceof InlineError) || MEANT_AS_JSON.test(trimmed)) throw error;
    }
  }
  const items = trimmed === '' ? [] : trimmed.split(separator);
  checkLimit('listItems', items.length, name);
  return { kind: 'list', at: 0, items: items.map((item = '') => ({ kind: 'scalar', at: 0, text: item.trim() })) };
}

/** A map from one text: JSON, an inline map, or where allowed `a:1,b:2`. Throws InlineError. */
export function parseMapText(text: string, name: string, allowPairs: boolean): Data | undefined {
  const trimmed = text.trim();
  if (trimmed.startsWith('{') || MEANT_AS_JSON.test(trimmed)) return parseInline(trimmed, 'inline', name);
  return allowPairs && !trimmed.startsWith('[') ? parsePairs(trimmed) : undefined;
}
