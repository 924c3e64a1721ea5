import { checkLimit } from '../errors/limits.js';
import type { Data } from './data.js';
import { InlineError, parseInline, parsePairs } from './inline.js';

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
