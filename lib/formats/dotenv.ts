import dotenv from 'dotenv';
import { fail } from '../errors/config-error.js';
import { Budget, locator } from './data.js';
import type { Document } from './property.js';

const ASSIGNMENT = /(?:export[ \t]+)?([\w.-]+)[ \t]*=[ \t]*/y;

/** dotenv reads each value. Statements are cut here, because it gives no positions and skips what it cannot read. */
export function parseDotenv(text: string, file: string): Document {
  const locate = locator(file, text);
  const budget = new Budget(file);
  const reject = (message: string, at: number) => fail({ code: 'syntax', name: file, message, origin: locate(at) });
  const lineEnd = (from: number) => (text.indexOf('\n', from) + 1 || text.length + 1) - 1;
  const properties: Document = [];
  for (let at = 0; at < text.length; at++) {
    if (/\s/.test(text.charAt(at))) continue;
    if (text[at] === '#') {
      at = lineEnd(at);
      continue;
    }
    ASSIGNMENT.lastIndex = at;
    const name = ASSIGNMENT.exec(text)?.[1] ?? reject('expected NAME=value', at);
    const start = ASSIGNMENT.lastIndex;
    const quoteEnd = closingQuote(text, start) ?? reject('a quote is not closed', start);
    const end = lineEnd(quoteEnd);
    const rest = text.slice(quoteEnd, end);
    if (quoteEnd > start && !/^\s*(#|$)/.test(rest)) reject('text follows the closing quote', quoteEnd);
    const hash = quoteEnd > start ? -1 : rest.indexOf('#');
    if (hash >= 0 && /\S/.test(text.charAt(start + hash - 1))) {
      reject('this # may be text or a comment: quote the value, or put a space before the #', start + hash);
    }
    budget.spend(1, 0);
    const source = quoteEnd > start ? text.slice(start, quoteEnd) : rest.trim();
    const value = dotenv.parse(`V=${source}`).V ?? '';
    properties.push({ path: [name], text: value, origin: locate(start), keyOrigin: locate(at), literal: true });
    at = end;
  }
  return properties;
}

/** The offset after a quoted value, `start` for an unquoted one, and nothing if the quote stays open. */
function closingQuote(text: string, start: number): number | undefined {
  const quote = text[start];
  if (quote !== '"' && quote !== "'" && quote !== '`') return start;
  for (let at = text.indexOf(quote, start + 1); at >= 0; at = text.indexOf(quote, at + 1)) {
    if (text[at - 1] !== '\\' || '\n'.includes(text.charAt(at + 1))) return at + 1;
  }
  return undefined;
}
