import { once } from 'node:events';
import { createInterface } from 'node:readline/promises';
import { text as readText } from 'node:stream/consumers';
import { styleText } from 'node:util';
import { type Diagnostic, printable, printableLines, renderIssue } from '../../lib/errors/config-error.js';

type Style = 'red' | 'yellow' | 'green' | 'dim' | 'bold';

/** Colour only on a terminal. */
export function paint(style: Style, text: string, stream: NodeJS.WriteStream = process.stdout): string {
  return stream.isTTY && !process.env.NO_COLOR && process.env.TERM !== 'dumb'
    ? styleText(style, text, { validateStream: false })
    : text;
}

export function print(text: string): void {
  process.stdout.write(`${text}\n`);
}

export function printJson(value: unknown): void {
  print(printableLines(JSON.stringify(value, null, 2) ?? 'undefined'));
}

export function say(message: string): void {
  process.stderr.write(`${message}\n`);
}

export function warn(warnings: readonly Diagnostic[]): void {
  for (const warning of warnings)
    say(`${paint('yellow', 'warning:', process.stderr)} ${renderIssue(warning).trimStart()}`);
}

export function sayError(error: Error): void {
  say(`${paint('red', `${error.name}:`, process.stderr)} ${printableLines(error.message)}`);
}

const PASTE_TIME = 100;
const WIDEST_COLUMN = 48;

/** Aligned columns. The last is dimmed if `dimLast`. */
export function table(rows: readonly (readonly string[])[], dimLast = false): string {
  const clean = rows.map((row) => row.map(printable));
  const widthOf = (column: number) =>
    clean.reduce((widest, row) => Math.max(widest, Math.min(WIDEST_COLUMN, row[column]?.length ?? 0)), 0);
  const widths = clean[0]?.map((_, column) => widthOf(column)) ?? [];
  const cell = (text: string, column: number) => {
    if (column < widths.length - 1) return text.padEnd(widths[column] ?? 0);
    return dimLast ? paint('dim', text) : text;
  };
  return clean.map((row) => row.map(cell).join('  ').trimEnd()).join('\n');
}

export const count = (amount: number, noun: string): string => `${amount} ${noun}${amount === 1 ? '' : 's'}`;

/** Asks on the terminal. Anything but yes is no, the end of input included. */
export async function confirm(question: string): Promise<boolean> {
  if (!process.stdin.isTTY)
    throw new UsageError('Nothing was written: there is no terminal to ask on. Pass --yes, or --dry-run.');
  const prompt = createInterface({ input: process.stdin, output: process.stderr });
  const closed = new Promise<string>((resolve) => prompt.once('close', () => resolve('')));
  const answer = await Promise.race([prompt.question(`${question} [y/N] `).catch(() => ''), closed]);
  prompt.close();
  return /^y(es)?$/i.test(answer.trim());
}

/** One value that is not shown: a line from the terminal, or else all of standard input, less one final newline. */
export async function readHidden(question: string): Promise<string> {
  if (!process.stdin.isTTY) return (await readText(process.stdin)).replace(/\r?\n$/, '');
  process.stderr.write(question);
  // With no output, the terminal's own echo is off and nothing takes its place.
  const prompt = createInterface({ input: process.stdin, terminal: true });
  const lines: string[] = [];
  // The lines of a pasted text arrive together.
  prompt.on('line', (line) => lines.push(line) === 1 && setTimeout(() => prompt.close(), PASTE_TIME));
  await once(prompt, 'close');
  say('');
  if (lines.length === 1 && prompt.line === '') return lines[0] ?? '';
  throw new UsageError('Nothing was written: that was not one line. To store several, pipe them in.');
}

/** A wrong command, which exits with 2. */
export class UsageError extends Error {
  override readonly name = 'error';
}
