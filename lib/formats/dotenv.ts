import dotenv from 'dotenv';
import { fail } from '../errors/config-error.js';
import { checkLimit } from '../errors/limits.js';
import { Budget, locator } from './data.js';
import { isCutOffPem, PEM_LINES, rejectPem } from './pem.js';
import type { Document, Property } from './property.js';
import { movesUrl } from './url-credentials.js';

const ASSIGNMENT = /(?:export[ \t]+)?([\w.-]+)[ \t]*=[ \t]*/y;
const QUOTES = ['"', "'", '`'];
const ESCAPES: Record<string, string> = { n: '\n', r: '\r', '"': '"', '\\': '\\' };

/** dotenv reads each value. Statements are cut here, because it gives no positions and skips what it cannot read. */
export function parseDotenv(text: string, file: string): Document {
  const locate = locator(file, text);
  const budget = new Budget(file);
  const reject = (message: string, at: number) => fail({ code: 'syntax', name: file, message, origin: locate(at) });

  const unquoted = (start: number): { value: string; end: number } => {
    const end = lineEnd(text, start);
    const source = text.slice(start, end);
    if (isCutOffPem(source, () => text.slice(end).split('\n', PEM_LINES))) rejectPem('env', file, locate(start));
    const hash = source.indexOf('#');
    if (hash >= 0 && (/\S/.test(text.charAt(start + hash - 1)) || isInJsonString(source, hash))) {
      reject(
        'this # may be text or a comment: quote the value, or put a space before the # of a comment',
        start + hash,
      );
    }
    return { value: dotenvValue(source.trim()), end };
  };

  const quoted = (start: number): { value: string; end: number } => {
    const afterQuote = closingQuote(text, start) ?? reject('a quote is not closed', start);
    const end = lineEnd(text, afterQuote);
    if (!/^\s*(#|$)/.test(text.slice(afterQuote, end))) reject('text follows the closing quote', afterQuote);
    return { value: quotedValue(text.slice(start, afterQuote)), end };
  };

  const properties: Document = [];
  const earlier = new Map<string, Property>();
  const hasPublicKey = /^\s*(export\s+)?DOTENV_PUBLIC_KEY\w*\s*=/m.test(text);
  for (let at = nextStatement(text, 0); at < text.length; ) {
    ASSIGNMENT.lastIndex = at;
    const name = ASSIGNMENT.exec(text)?.[1];
    if (name === undefined && text.startsWith('-----BEGIN ', at)) rejectPem('env', file, locate(at));
    if (name === undefined) return reject('expected NAME=value', at);
    const start = ASSIGNMENT.lastIndex;
    const { value, end } = QUOTES.includes(text.charAt(start)) ? quoted(start) : unquoted(start);
    let line: Property = { path: [name], text: value, origin: locate(start), keyOrigin: locate(at), literal: true };
    if (isEncrypted(value, hasPublicKey)) line = { ...line, parseError: ENCRYPTED };
    else if (text[start] !== "'") line = filledIn(line, earlier);
    budget.spend(1, line.text.length);
    properties.push(line);
    earlier.set(name, line);
    at = nextStatement(text, end);
  }
  return properties;
}

const REFERENCE = /(?<!\\)\$(?:\{([\w.-]+)\}|([A-Za-z_]\w*))/g;

/** Fills in `${NAME}` and `$NAME` from earlier lines. Any other `$` is text, as in a password. */
function filledIn(line: Property, earlier: ReadonlyMap<string, Property>): Property {
  const parts: (string | Property)[] = [];
  let done = 0;
  for (const { 0: reference, 1: braced, 2: bare, index } of line.text.matchAll(REFERENCE)) {
    const input = earlier.get(braced ?? bare ?? '');
    if (!input) continue;
    parts.push(line.text.slice(done, index), input);
    done = index + reference.length;
  }
  if (parts.length === 0) return line;
  parts.push(line.text.slice(done));

  let text = '';
  let parseError: string | undefined;
  for (const [index, part] of parts.entries()) {
    if (typeof part !== 'string')
      parseError ??= part.parseError ?? (movesUrl(text, part.text, parts, index) ? MOVES_URL : undefined);
    text += typeof part === 'string' ? part : part.text;
    checkLimit('placeholderSize', text.length, String(line.path[0]), line.origin);
  }
  const filledFrom = parts.flatMap((part) => (typeof part === 'string' ? [] : part.origin));
  return { ...line, text, filledFrom, ...(parseError && { parseError }) };
}

const MOVES_URL =
  'takes the user or password of a URL from a line whose value would change where the URL points; write it percent-encoded, or build the URL in application.yml with ${NAME|url}';
const ENCRYPTED = 'is encrypted by dotenvx, and stagebind cannot decrypt it; push a decrypted copy of the file';

/** dotenvx writes its public key into the file. Without that line, only the length of a ciphertext tells. */
function isEncrypted(value: string, hasPublicKey: boolean): boolean {
  return hasPublicKey ? value.startsWith('encrypted:') : /^encrypted:B[A-Za-z\d+/=]{120,}$/.test(value);
}

/** As the # of `{"a":"b #c"}` is. */
function isInJsonString(source: string, at: number): boolean {
  const quotesBefore = source.slice(0, at).replaceAll('\\"', '').split('"').length - 1;
  return /^[[{]/.test(source) && quotesBefore % 2 === 1;
}

const dotenvValue = (source: string) => dotenv.parse(`V=${source}`).V ?? '';

/** dotenv keeps the backslash of `\"`. Whoever escapes quotes escapes backslashes too; in other values they are text. */
function quotedValue(source: string): string {
  const inside = source.slice(1, -1);
  if (!source.startsWith('"') || !inside.includes('\\"')) return dotenvValue(source);
  return inside.replace(/\\(.)/g, (whole, char: string) => ESCAPES[char] ?? whole);
}

function lineEnd(text: string, from: number): number {
  const end = text.indexOf('\n', from);
  return end < 0 ? text.length : end;
}

/** Skips blanks and comments. */
function nextStatement(text: string, from: number): number {
  let at = from;
  while (text[at] === '#' || /\s/.test(text.charAt(at))) at = text[at] === '#' ? lineEnd(text, at) : at + 1;
  return at;
}

/** The offset after the quote that closes the one at `start`. */
function closingQuote(text: string, start: number): number | undefined {
  const quote = text.charAt(start);
  for (let at = text.indexOf(quote, start + 1); at >= 0; at = text.indexOf(quote, at + 1)) {
    if (text[at - 1] !== '\\' || endsStatement(text, at + 1)) return at + 1;
  }
  return undefined;
}

/** Tells the last quote of `DIR="C:\temp\"` from an escaped one: the line ends there, and no more of the value follows. */
function endsStatement(text: string, at: number): boolean {
  const next = nextStatement(text, at);
  const gap = text.slice(at, next);
  if (!/^([ \t]+#|[ \t]*(\n|$))/.test(gap) || (next < text.length && !gap.includes('\n'))) return false;
  // In `"say \"hi\" # to all"` the # is text.
  if (/^[^\n]*["'`]/.test(gap)) return false;
  ASSIGNMENT.lastIndex = next;
  return next === text.length || ASSIGNMENT.test(text);
}
