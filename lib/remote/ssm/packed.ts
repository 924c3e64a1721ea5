import { fail } from '../../errors/config-error.js';
import type { Segment } from '../../names/property-name.js';

/** Packed documents are the parameters in this folder of a path. */
export const PACKED_FOLDER = '_packed/';
export const PACKED_VERSION = 1;

export type PackedValue = readonly [path: readonly Segment[], text: string];

/** `{"stagebind":1,"values":[[["app","hosts",0],"a"]]}`. Readers ignore the members that `notes` adds. */
export function serializePacked(values: readonly PackedValue[], notes?: object): string {
  return storableJson({ stagebind: PACKED_VERSION, values, ...notes });
}

/** JSON without `{{`, which SSM refuses. In JSON that can only be inside a string, where it may be escaped. */
export function storableJson(value: unknown): string {
  return JSON.stringify(value).replace(/(?<=\{)\{/g, '\\u007b');
}

export function parsePacked(text: string, name: string): PackedValue[] {
  const reject = (message: string) => fail({ code: 'syntax', name, message, origin: `SSM ${name}` });
  let document: { stagebind?: unknown; values?: unknown } | null = null;
  try {
    document = JSON.parse(text);
  } catch {
    // Reported below, without the parser's message, which quotes the text.
  }
  const { stagebind: version, values } = document ?? {};
  if (typeof version === 'number' && version > PACKED_VERSION)
    reject(`is packed in format ${version}; upgrade stagebind to read it`);
  if (version === PACKED_VERSION && Array.isArray(values) && values.every(isPackedValue)) return values;
  return reject('is not a packed document; delete it, and run `stagebind push --packed` again');
}

function isPackedValue(value: unknown): value is PackedValue {
  if (!Array.isArray(value) || typeof value[1] !== 'string' || !Array.isArray(value[0])) return false;
  return value[0].length > 0 && value[0].every((segment) => typeof segment === 'string' || Number.isInteger(segment));
}
