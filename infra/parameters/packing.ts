import type { Segment } from '../../lib/names/property-name.js';
import { PACKED_FOLDER, serializePacked } from '../../lib/remote/ssm/packed.js';

export interface PackedEntry {
  readonly path: readonly Segment[];
  readonly text: string;
  readonly secure: boolean;
  /** The document that holds it now. */
  readonly home: string | undefined;
}

export interface PackedDocument {
  readonly name: string;
  readonly secure: boolean;
  readonly text: string;
  /** It takes in a value, and so must be written before the document that the value leaves. */
  readonly gains: boolean;
}

const serialize = (entries: readonly PackedEntry[]) => serializePacked(entries.map(({ path, text }) => [path, text]));
const EMPTY_BYTES = serialize([]).length;

/** The bytes that an entry adds to a document, with its comma. */
const sizeOf = (entry: PackedEntry) => Buffer.byteLength(serialize([entry])) - EMPTY_BYTES + 1;

export const fitsAlone = (entry: PackedEntry, mostBytes: number): boolean => EMPTY_BYTES + sizeOf(entry) <= mostBytes;

/** Values stay in their documents where they fit, so that a push rewrites few and a reader never misses one. */
export function pack(path: string, entries: readonly PackedEntry[], mostBytes: number): PackedDocument[] {
  const documents = new Map<string, { secure: boolean; entries: PackedEntry[]; bytes: number; gains: boolean }>();
  const place = (name: string, entry: PackedEntry): boolean => {
    const document = documents.get(name) ?? { secure: entry.secure, entries: [], bytes: EMPTY_BYTES, gains: false };
    const bytes = document.bytes + sizeOf(entry);
    if (document.secure !== entry.secure || (bytes > mostBytes && document.entries.length > 0)) return false;
    document.entries.push(entry);
    documents.set(name, { ...document, bytes, gains: document.gains || entry.home !== name });
    return true;
  };
  for (const entry of entries.filter((each) => each.home === undefined || !place(each.home, each))) {
    for (let number = 1; !place(`${path}${PACKED_FOLDER}${entry.secure ? 'secure' : 'plain'}-${number}`, entry); )
      number++;
  }
  return [...documents].map(([name, { secure, entries: held, gains }]) => ({
    name,
    secure,
    gains,
    text: serialize(held),
  }));
}
