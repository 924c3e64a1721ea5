import { isUtf8 } from 'node:buffer';
import { fail } from '../errors/config-error.js';

// Bytes 0x80 to 0x9F. Some Node versions decode `windows-1252` as Latin-1, which lacks these.
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

// What UTF-8's accents and punctuation look like as Latin-1: Ã©, â€™. No Western word has these.
const UTF8_ACCENT = /[\xc2\xc3][\x80-\xbf]|\xe2[\x80-\xbf]{2}/;

/** A file's text, whichever way an editor saved it: UTF-8, UTF-16, Latin-1 or Windows-1252. */
export function decode(bytes: Buffer, file: string): string {
  const text = decodeUtf16(bytes, file) ?? (isUtf8(bytes) ? bytes.toString() : decodeLegacy(bytes, file));
  const nul = text.indexOf('\0');
  if (nul >= 0) unreadable(file, text.slice(0, nul).split('\n').length, 'holds a NUL byte, so it is not text');
  return text;
}

function unreadable(file: string, line: number, message: string): never {
  return fail({ code: 'syntax', name: file, message, origin: `${file}:${line}`, hints: ['save the file as UTF-8'] });
}

function decodeUtf16(bytes: Buffer, file: string): string | undefined {
  const [first, second] = bytes;
  const bigEndian = (first === 0xfe && second === 0xff) || first === 0;
  if (!bigEndian && !(first === 0xff && second === 0xfe) && second !== 0) return undefined;
  if (bytes.length % 2) unreadable(file, 1, 'starts as UTF-16 but is cut short');
  return (bigEndian ? Buffer.from(bytes).swap16() : bytes).toString('utf16le');
}

function decodeLegacy(bytes: Buffer, file: string): string {
  const marked = bytes.toString('latin1', 0, 3) === '\xef\xbb\xbf';
  const text = bytes.toString('latin1', marked ? 3 : 0);
  const lines = text.split(/\r\n?|\n/);
  const matters = (line: string) => /[\x80-\xff]/.test(line) && !/^\s*[#!]/.test(line);
  const inUtf8 = (line: string) => isUtf8(Buffer.from(line, 'latin1'));
  const legacy = lines.findIndex((line) => matters(line) && !inUtf8(line));
  if (legacy < 0) return bytes.toString();
  if (marked || lines.some((line) => matters(line) && (inUtf8(line) || UTF8_ACCENT.test(line)))) {
    unreadable(file, legacy + 1, 'mixes UTF-8 with another encoding');
  }
  // Western text has an accent here and there; whole words of such bytes are Cyrillic, Greek or CJK.
  const foreign = lines.findIndex((line) => matters(line) && /[\x80-\xff]{4}/.test(line.split(' #')[0] ?? ''));
  if (foreign >= 0) unreadable(file, foreign + 1, 'is not UTF-8, and its encoding cannot be told');
  return text.replace(/[\x80-\x9f]/g, (char) => WINDOWS_1252.charAt(char.charCodeAt(0) - 0x80));
}
