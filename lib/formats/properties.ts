import { fail } from '../errors/config-error.js';
import { checkLimit } from '../errors/limits.js';
import { Budget } from './data.js';
import { isCutOffPem, PEM_LINES, rejectPem } from './pem.js';
import type { Document } from './property.js';

const ESCAPES: Record<string, string> = { t: '\t', n: '\n', r: '\r', f: '\f' };
const isBlank = (char: string | undefined) => char === ' ' || char === '\t' || char === '\f';

/** Java's `.properties`, with Spring Boot's `#---` between documents and its `name[]=a,b` shorthand. */
export function parseProperties(text: string, file: string): Document[] {
  const lines = text.split('\n');
  const budget = new Budget(file);
  let document: Document = [];
  const documents = [document];
  for (let row = 0; row < lines.length; row++) {
    const line = lines[row] ?? '';
    if (startsDocument(lines, row) && document.length > 0) {
      document = [];
      checkLimit('documents', documents.push(document), file);
    }
    const indent = skipBlanks(line, 0);
    if (indent === line.length || line.slice(indent) === '\\' || '#!'.includes(line.charAt(indent))) continue;

    const originAt = (column: number, number = row + 1) => `${file}:${number}:${column + 1}`;
    const { joined, lastRow } = joinContinuations(lines, row, indent);
    const { keyEnd, valueStart } = splitEntry(joined);
    const [keyOrigin, origin] = [originAt(indent), originAt(indent + valueStart)];
    const linesAfter = () => lines.slice(lastRow + 1, lastRow + PEM_LINES);
    if (isCutOffPem(joined, linesAfter)) rejectPem('properties', file, keyOrigin);
    const key = unescaped(joined.slice(0, keyEnd), file, keyOrigin).trim();
    const value = unescaped(withoutPadding(joined.slice(valueStart)), file, origin);
    const items = key.endsWith('[]') ? value.split(',') : undefined;
    budget.spend(items?.length ?? 1, (items?.length ?? 1) * key.length);
    if (!items) document.push({ path: [key], text: value, origin, keyOrigin });
    for (const [index, item] of items?.entries() ?? []) {
      document.push({ path: [key.slice(0, -2), index], text: item.trimStart(), origin, keyOrigin });
    }
    row = lastRow;
  }
  return documents;
}

/** A separator right under a comment of its own kind is part of that comment. */
function startsDocument(lines: string[], row: number): boolean {
  const mark = /^([#!])---\s*$/.exec(lines[row] ?? '')?.[1];
  return mark !== undefined && !lines[row - 1]?.trimStart().startsWith(mark);
}

function skipBlanks(line: string, from: number): number {
  let at = from;
  while (isBlank(line[at])) at++;
  return at;
}

function contentEnd(line: string): number {
  let end = line.length;
  while (isBlank(line[end - 1])) end--;
  return end;
}

function isEscaped(line: string, at: number): boolean {
  let start = at;
  while (line[start - 1] === '\\') start--;
  return (at - start) % 2 === 1;
}

function joinContinuations(lines: string[], firstRow: number, indent: number): { joined: string; lastRow: number } {
  let joined = '';
  for (let row = firstRow; ; row++) {
    const line = lines[row] ?? '';
    const end = contentEnd(line);
    // Blanks after the backslash are strays when an indented line follows, and an escaped space otherwise.
    const continues = isEscaped(line, end) && (end === line.length || skipBlanks(lines[row + 1] ?? '', 0) > indent);
    joined += line.slice(skipBlanks(line, 0), continues ? end - 1 : undefined);
    if (!continues) return { joined, lastRow: row };
  }
}

function splitEntry(entry: string): { keyEnd: number; valueStart: number } {
  let keyEnd = 0;
  while (keyEnd < entry.length && !'=: \t\f'.includes(entry.charAt(keyEnd))) keyEnd += entry[keyEnd] === '\\' ? 2 : 1;
  const next = skipBlanks(entry, keyEnd);
  return { keyEnd, valueStart: entry[next] === '=' || entry[next] === ':' ? skipBlanks(entry, next + 1) : next };
}

function withoutPadding(value: string): string {
  const end = contentEnd(value);
  return value.slice(0, isEscaped(value, end) ? end + 1 : end);
}

function unescaped(text: string, file: string, origin: string): string {
  return text.replace(/\\(u[\da-fA-F]{4}|\$\{|[\s\S])/g, (whole, escaped: string) => {
    if (escaped === '${') return whole;
    if (escaped.length === 5) return String.fromCharCode(Number.parseInt(escaped.slice(1), 16));
    if (escaped !== 'u') return ESCAPES[escaped] ?? escaped;
    return fail({
      code: 'syntax',
      name: file,
      message: '\\u needs four hex digits (write \\\\ for a backslash)',
      origin,
    });
  });
}
