const ITEM_MARKS = /(?:[-?](?: +|$))*/y;
const KEY = /(?:"[^"]*"[ \t]*|'[^']*'[ \t]*|[^\s"'[{#|>](?:(?!: |:\t| #).)*?):(?:[ \t]+|$)/y;
const ANCHOR_AND_TAG = /(?:[&!]\S*[ \t]*){0,2}/y;
const LONGEST_KEY = 1024;
const DEEPEST_INDENT = 400;

export interface LooseText {
  readonly text: string;
  /** How far each row moved. */
  readonly shift: Map<number, number>;
  /** The bracket or quote that never closes, counting from 0. */
  readonly unclosed?: { readonly row: number; readonly column: number; readonly what: 'bracket' | 'quote' };
}

/**
 * Spring Boot's parser lets brackets and quotes continue at any indentation; the YAML standard does not. This indents
 * such lines, which changes no value.
 */
export function indentContinuations(text: string): LooseText {
  const lines = text.split('\n');
  const shift = new Map<number, number>();
  let parentColumn = -1;
  for (let row = 0; row < lines.length; row++) {
    const line = lines[row] ?? '';
    const indent = indentOf(line);
    if (/^\s*(#|$)/.test(line) || isDocumentMark(line)) continue;

    const afterMarks = skip(ITEM_MARKS, line, indent);
    const afterKey = skip(KEY, line.slice(0, afterMarks + LONGEST_KEY), afterMarks);
    if (afterKey > afterMarks) parentColumn = afterMarks;
    else if (afterMarks > indent) parentColumn = line.slice(0, afterMarks).trimEnd().length - 1;
    const start = skip(ANCHOR_AND_TAG, line, afterKey);
    const first = line[start];
    if (first === undefined || first === '#') continue;

    if (!'[{"\''.includes(first)) {
      // A block or plain scalar: whatever is indented under it is its text.
      while (row + 1 < lines.length && continuesScalar(lines[row + 1] ?? '', parentColumn)) row++;
      continue;
    }
    const lastRow = closingRow(lines, row, start);
    if (lastRow === undefined) {
      const what = '[{'.includes(first) ? 'bracket' : 'quote';
      return { text: lines.join('\n'), shift, unclosed: { row, column: start, what } };
    }
    if (parentColumn > DEEPEST_INDENT) break;
    while (row < lastRow) {
      const continuation = lines[++row] ?? '';
      const missing = parentColumn + 1 - indentOf(continuation);
      if (missing <= 0 || continuation === '') continue;
      lines[row] = ' '.repeat(missing) + continuation;
      shift.set(row, missing);
    }
  }
  return { text: lines.join('\n'), shift };
}

const indentOf = (line: string) => skip(/ */y, line, 0);
const isDocumentMark = (line: string) => /^(---|\.\.\.)(\s|$)/.test(line);
const continuesScalar = (line: string, parentColumn: number) => line.trim() === '' || indentOf(line) > parentColumn;

function skip(pattern: RegExp, line: string, from: number): number {
  pattern.lastIndex = from;
  return pattern.test(line) ? pattern.lastIndex : from;
}

/** The row on which the bracket or quote at `column` closes. */
function closingRow(lines: readonly string[], firstRow: number, column: number): number | undefined {
  let depth = 0;
  let quote = '';
  let inPlainText = false;
  for (let row = firstRow; row < lines.length; row++) {
    const line = lines[row] ?? '';
    if (isDocumentMark(line)) return undefined;
    for (let at = row === firstRow ? column : 0; at < line.length; at++) {
      const char = line.charAt(at);
      if (quote) {
        if (quote === '"' ? char === '\\' : line.startsWith("''", at)) at++;
        else if (char === quote) quote = '';
      } else if (char === '#' && (!inPlainText || line.charAt(at - 1).trim() === '')) break;
      else if ((char === '"' || char === "'") && !inPlainText) quote = char;
      else if ('[{]},'.includes(char) || (char === ':' && (!inPlainText || line.charAt(at + 1).trim() === ''))) {
        if ('[{'.includes(char)) depth++;
        if (']}'.includes(char)) depth--;
        inPlainText = false;
      } else if (char.trim() !== '') inPlainText = true;
      if (depth === 0 && !quote) return row;
    }
  }
  return undefined;
}
