import { fieldName } from '../../../lib/binding/object-binder.js';
import { optionsOf, type Shape } from '../../../lib/binding/shape.js';
import { solePlaceholder } from '../../../lib/chain/template.js';
import { type Declaration, shapeOfConfig } from '../../../lib/environment/declarations.js';
import { type Data, flatten } from '../../../lib/formats/data.js';
import { InlineError, parseListText, parseMapText } from '../../../lib/formats/inline.js';
import type { Property } from '../../../lib/formats/property.js';
import { elementsOf, isIndex, isWord, parseName, relaxed, type Segment } from '../../../lib/names/property-name.js';

/** What a name means to the schemas, whichever way it is spelled. */
export interface Address {
  /** Fields in kebab-case, map keys as they are, list indexes as numbers. */
  readonly path: readonly Segment[];
  /** Equal for all spellings of one property. */
  readonly id: string;
  /** The outermost list that it is, or is in. */
  readonly listId: string | undefined;
  /** What a schema expects here, if any has this name. */
  readonly shape: Shape | undefined;
}

interface NamePart {
  readonly text: string;
  readonly isItem: boolean;
  /** It follows a dot inside one key of a nested document. */
  readonly continuesKey: boolean;
}

interface Match {
  readonly path: Segment[];
  /** How many parts the schema accounted for. */
  readonly known: number;
  /** How many segments of the path name the outermost list. */
  readonly listDepth: number | undefined;
  readonly shape: Shape | undefined;
}

export const idOf = (path: readonly Segment[]): string =>
  elementsOf(path)
    .map(({ text }) => text)
    .join('.');

/** Whether `id` names something inside `outer`. */
export const isInside = (id: string, outer: string): boolean => id.startsWith(`${outer}.`);

export const isItemIndex = (segment: Segment | undefined): segment is number => typeof segment === 'number';

/** Whether `id` names `outer`, or something inside it. */
export const isWithin = (id: string, outer: string): boolean => id === outer || isInside(id, outer);

/** The same by whole keys, which an id does not show: a map's key `a.b` does not lie under its key `a`. */
export const liesUnder = ({ path }: Pick<Address, 'path'>, outer: string): boolean =>
  path.some((_, depth) => idOf(path.slice(0, depth + 1)) === outer);

export const isInList = ({ path }: Pick<Address, 'path'>): boolean => path.some(isItemIndex);

/** The path of the outermost list that a name is, or is in. */
export function listPathOf(address: Pick<Address, 'path'>): readonly Segment[] {
  return isInList(address) ? address.path.slice(0, address.path.findIndex(isItemIndex)) : address.path;
}

/** Whether a key below the top has a dot or a bracket. Only the binder can tell if such a key stays whole. */
export const hasCompoundKey = (path: readonly Segment[]): boolean =>
  path.slice(1).some((segment) => elementsOf([segment]).length > 1);

export function addressOf(written: readonly Segment[], definitions: Iterable<Declaration>): Address {
  const parts = written.flatMap((segment, level) =>
    elementsOf([segment]).map(({ text, bracketed }, index) => ({
      text,
      isItem: bracketed && isIndex(text),
      continuesKey: level > 0 && index > 0 && !bracketed,
    })),
  );
  const matches = [...definitions].map((config) => {
    const shape = (config.prefix ? parseName(config.prefix) : []).reduceRight<Shape>(
      (inner, { text }) => ({ kind: 'object', fields: [{ key: text, shape: () => inner }] }),
      shapeOfConfig(config),
    );
    return match(parts, shape);
  });
  const { path, listDepth, shape } = best(matches) ?? asWritten(parts);
  const listId = listDepth === undefined ? undefined : idOf(path.slice(0, listDepth));
  return { path, id: idOf(path), listId, shape };
}

/** The match that explains most of the name. Among equals, one that finds a list, and then one that finds a secret. */
function best(matches: Match[]): Match | undefined {
  const findsList = ({ listDepth }: Match) => Number(listDepth !== undefined);
  const findsSecret = ({ shape }: Match) => Number(shape?.secret === true);
  return matches.sort((a, b) => b.known - a.known || findsList(b) - findsList(a) || findsSecret(b) - findsSecret(a))[0];
}

function match(parts: readonly NamePart[], shape: Shape): Match {
  if (shape.kind === 'union') return best(shape.options.map((option) => match(parts, option))) ?? asWritten(parts);
  const [first] = parts;
  if (!first) return { path: [], known: 0, listDepth: shape.kind === 'list' ? 0 : undefined, shape };
  const into = (segment: Segment, taken: number, inner: Shape): Match => {
    const rest = match(parts.slice(taken), inner);
    const innerListDepth = rest.listDepth === undefined ? undefined : rest.listDepth + 1;
    return {
      path: [segment, ...rest.path],
      known: rest.known + taken,
      listDepth: isItemIndex(segment) ? 0 : innerListDepth,
      shape: rest.shape,
    };
  };
  if (shape.kind === 'list' && isIndex(first.text)) {
    const item = shape.items?.[Number(first.text)] ?? shape.rest;
    if (item) return into(Number(first.text), 1, item());
  }
  const fields = shape.kind === 'object' ? shape.fields : [];
  const field =
    fields.find(({ key }) => key === first.text) ?? fields.find(({ key }) => relaxed(key) === relaxed(first.text));
  if (field)
    return into(isWord(field.key) ? fieldName('', field.key, shape) : keySegment(field.key, false), 1, field.shape());
  const value = entryShapeOf(shape);
  if (!value) return asWritten(parts);
  const taken = keyLength(parts, value);
  const key = parts
    .slice(0, taken)
    .map(({ text }) => text)
    .join('.');
  return into(keySegment(key, keepsDots(key, value)), taken, value);
}

/** The shape of a map's values, or of the keys that an object keeps beside its fields. */
function entryShapeOf(shape: Shape): Shape | undefined {
  if (shape.kind === 'map') return shape.value();
  return shape.kind === 'object' ? shape.rest?.() : undefined;
}

/** How many parts a map's key takes. It mirrors how the binder finds keys. */
function keyLength(parts: readonly NamePart[], value: Shape): number {
  const until = (ends: (part: NamePart) => boolean) => {
    const end = parts.findIndex((part, index) => index > 0 && ends(part));
    return end < 0 ? parts.length : end;
  };
  if (value.kind === 'scalar') return parts.length;
  if (value.kind === 'list') return until(({ text }) => isIndex(text));
  if (value.kind === 'object')
    return until(
      ({ text, continuesKey }) => !continuesKey || value.fields.some(({ key }) => relaxed(key) === relaxed(text)),
    );
  return isWord(parts[0]?.text ?? '') ? 1 : until(({ continuesKey }) => !continuesKey);
}

/** Whether every released layer reads a key with its dots. Others are put in brackets. */
function keepsDots(key: string, value: Shape): boolean {
  const hasIndex = key.split('.').slice(1).some(isIndex);
  return optionsOf(value).every(({ kind }) => kind !== 'map' && kind !== 'any' && !(kind === 'list' && hasIndex));
}

/** Brackets keep a key whole. No parameter name can hold them, so only a packed document can. */
function keySegment(key: string, mayHaveDots: boolean): string {
  const isPlain = (mayHaveDots ? key.split('.') : [key]).every((part) => isWord(part) && !/_\d+_$/.test(part));
  return isPlain ? key : `[${key}]`;
}

function asWritten(parts: readonly NamePart[]): Match {
  const firstItem = parts.findIndex(({ isItem }) => isItem);
  return {
    path: parts.map(({ text, isItem }) => (isItem ? Number(text) : keySegment(text, false))),
    known: 0,
    listDepth: firstItem < 0 ? undefined : firstItem,
    shape: undefined,
  };
}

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
