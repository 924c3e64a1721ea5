import { solePlaceholder } from '../../../lib/chain/template.js';
import type { Declaration } from '../../../lib/environment/declarations.js';
import { parseListText, parseMapText } from '../../../lib/formats/collection-text.js';
import { type Data, flatten } from '../../../lib/formats/data.js';
import { InlineError } from '../../../lib/formats/inline.js';
import type { Property } from '../../../lib/formats/property.js';
import { type Address, addressOf } from './address.js';

/** A value inside a text that holds a whole list, object or map, such as `db.user` in `db={"user":"a"}`. */
export interface Piece extends Address {
  readonly text: string;
}

/** Whether a text at this name is a set of keys, which merges with other sources. */
export const takesKeys = ({ shape }: Address): boolean => shape?.kind === 'object' || shape?.kind === 'map';

/** The text to store for a value, since SSM has no other way to hold an empty list or map. */
export function storableText({ type, text }: Property): string {
  if (type === 'list') return '[]';
  return type === 'map' ? '{}' : text;
}

export function piecesOf(value: Address & { readonly text: string }, definitions: readonly Declaration[]): Piece[] {
  const data = parse(value);
  const inside = data ? flatten(data, value.id, () => '').filter(({ path }) => path.length > 0) : [];
  return inside.map((piece) => ({
    ...addressOf([...value.path, ...piece.path], definitions),
    text: storableText(piece),
  }));
}

function parse(value: Address & { readonly text: string }): Data | undefined {
  const { shape, id, text } = value;
  if (solePlaceholder(text)) return undefined;
  try {
    if (shape?.kind === 'list') return parseListText(text, id, shape.separator);
    return takesKeys(value) ? parseMapText(text, id, shape?.kind === 'map') : undefined;
  } catch (error) {
    // Validation reports it, in the binder's words.
    if (error instanceof InlineError) return undefined;
    throw error;
  }
}
