import { fail } from '../errors/config-error.js';

const BEGIN = /-----BEGIN [A-Z\d ]+-----/g;
// What follows the first line of a key: a line of its body, or its last line before any other key starts.
const BODY_LINE = /^\s*[A-Za-z\d+/]{40,}={0,2}\s*$/;
const END_LINE = /^\s*-----END [A-Z\d ]+-----/;

/** How far to look for the last line. A longer key shows by its body. */
export const PEM_LINES = 100;

const HOW_TO_WRITE = {
  yaml: 'put | after the colon, and the key on indented lines below it',
  properties: 'end each of its lines but the last with \\n\\',
  env: 'put double quotes around all of it',
};

/** Whether `value` opens a PEM key that goes on in the lines after it, where a parser would read it as names. */
export function isCutOffPem(value: string, linesAfter: () => readonly string[]): boolean {
  const begin = [...value.matchAll(BEGIN)].at(-1);
  if (!begin || value.includes('-----END ', begin.index)) return false;
  const lines = linesAfter().filter((line) => line.trim() !== '');
  const nextMark = lines.find((line) => /-----(BEGIN|END) /.test(line));
  return BODY_LINE.test(lines[0] ?? '') || END_LINE.test(nextMark ?? '');
}

/** Where the PEM key starts that `offset` is in, if it is in one. */
export function pemAround(text: string, offset: number): number | undefined {
  const lineEnd = text.indexOf('\n', offset);
  const begin = [...text.slice(0, lineEnd < 0 ? undefined : lineEnd).matchAll(BEGIN)].at(-1);
  if (!begin) return undefined;
  const [firstLine = '', ...linesAfter] = text.slice(begin.index).split('\n', PEM_LINES);
  const end = text.indexOf('-----END ', begin.index);
  return (end < 0 || offset <= end) && isCutOffPem(firstLine, () => linesAfter) ? begin.index : undefined;
}

/** The error quotes none of the key. */
export function rejectPem(format: keyof typeof HOW_TO_WRITE, file: string, origin: string): never {
  const message = 'a PEM key or certificate runs over several lines that do not make one value';
  return fail({ code: 'syntax', name: file, message, origin, hints: [HOW_TO_WRITE[format]] });
}
