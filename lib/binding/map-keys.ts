import { type Cursor, hasItems, isNull, moveTo, type Place } from '../chain/cursor.js';
import { exactVariableNode, type Node, variableNodes } from '../chain/tree.js';
import { append } from '../collections/groups.js';
import { isWord, relaxed } from '../names/property-name.js';
import { type Field, optionsOf, type Shape } from './shape.js';

export interface KeySearch {
  readonly valueShape: Shape;
  readonly claimed: Set<Node>;
  /** Whether a first-level key belongs to the map, rather than to a field beside it. */
  readonly accepts: (key: string) => boolean;
  /** Variables may only change entries that a document has. */
  readonly closedToVariables: boolean;
}

type Found = (key: string, node: Node) => void;

/** Each key of a map, in the order in which the lowest source has them, with its places highest first. */
export function mapEntries(places: Cursor, search: KeySearch): Map<string, Place[]> {
  const entries = new Map<string, Place[]>();
  const add = (place: Place, key: string, node: Node) => append(entries, key, moveTo(place, node));
  const lowestFirst = places.toReversed();

  for (const place of lowestFirst.filter(({ source }) => !source.variableNames)) {
    findKeys(place, search, (key, node) => add(place, key, node));
  }

  // A variable changes an entry that a document has. Only if it matches none does it start an entry of its own.
  const documentKeys = [...entries.keys()];
  for (const place of lowestFirst.filter(({ source }) => source.variableNames)) {
    const matched = matchKeys(place.node, documentKeys, search.claimed, (key, node) => add(place, key, node));
    const addUnmatched: Found = (key, node) => {
      if (!matched.has(node)) add(place, key, node);
    };
    if (!search.closedToVariables) findKeys(place, search, addUnmatched);
    // `POOLS_READ_ONLY_HOST` is a field of the entry `read-only`, so it must not also be found under `read`.
    if (!takesDottedKeys(search.valueShape)) for (const node of matched) search.claimed.add(node);
  }

  // Documents were searched before variables, whatever their ranks, so each entry's places are put in order again.
  const ranks = new Map(lowestFirst.map(({ source }, index) => [source, index]));
  const rankOf = ({ source }: Place) => ranks.get(source) ?? 0;
  for (const found of entries.values()) found.reverse().sort((a, b) => rankOf(b) - rankOf(a));
  if (takesDottedKeys(search.valueShape)) removeSections(entries, rankOf);
  return entries;
}

/** Where keys keep their dots, `com: null` has no entry of its own to remove, and means those under `com`. */
function removeSections(entries: Map<string, Place[]>, rankOf: (place: Place) => number): void {
  for (const [section, [removal, ...others]] of entries) {
    if (!removal || others.length > 0 || !isNull(removal)) continue;
    for (const [key, found] of entries) {
      const below = key.startsWith(`${section}.`) ? found.findIndex((place) => rankOf(place) < rankOf(removal)) : -1;
      if (below >= 0) found.splice(below, 0, removal);
    }
  }
}

/** A variable cannot spell case or punctuation, so it changes the entry that it resembles most. */
function matchKeys(variables: Node, keys: readonly string[], claimed: ReadonlySet<Node>, found: Found): Set<Node> {
  const resembled = new Map<Node, string[]>();
  for (const key of keys) {
    for (const node of variableNodes(variables, key)) {
      if (!claimed.has(node)) append(resembled, node, key);
    }
  }
  for (const [node, alike] of resembled) {
    const exact = alike.length > 1 ? alike.filter((key) => exactVariableNode(variables, key) === node) : alike;
    for (const key of exact.length > 0 ? exact : alike) found(key, node);
  }
  return new Set(resembled.keys());
}

/** Where a key ends and its value starts depends on what the values are: in `a.b.c=1` it may be at any dot. */
function findKeys({ node: root, source }: Place, { valueShape, claimed, accepts }: KeySearch, found: Found): void {
  const options = optionsOf(valueShape);
  const dotted = takesDottedKeys(valueShape);
  const takesLists = options.some(({ kind }) => kind === 'list');
  const fields = options.flatMap((option) => (option.kind === 'object' ? option.fields : []));
  const fieldNames = new Set(fields.map(({ key }) => relaxed(key)));

  const visit = (node: Node, key: string, inDottedKey: boolean): void => {
    if (claimed.has(node)) return;
    const children = node.children ? [...node.children.values()] : [];
    let deeper: Node[] = [];
    if (dotted) {
      const isList = takesLists && hasItems(node);
      const isEmpty = !takesLists && (node.property?.type === 'list' || node.property?.type === 'map');
      if (isList || (node.property && !isEmpty)) found(key, node);
      deeper = isList ? children.filter((next) => !/^\d+$/.test(next.key)) : children;
    } else if (inDottedKey && !node.endsKey && continuesKey(key, children, fieldNames)) {
      deeper = children;
    } else {
      found(key, node);
      // Untyped, `a=1` and `a.b=2` can only both be kept as two keys.
      if (valueShape.kind === 'any' && node.property?.text && !source.variableNames) deeper = children;
      if (source.variableNames && fields.length > 0) findLongerKeys(node, key, fields, claimed, found);
    }
    for (const next of deeper) visit(next, `${key}.${next.key}`, inDottedKey);
  };
  for (const node of root.children?.values() ?? []) if (accepts(node.key)) visit(node, node.key, node.startsKey);
}

/** In a variable, the key of an object goes on until a field follows: `READ_ONLY_HOST` is `host` of `read.only`. */
function findLongerKeys(
  first: Node,
  firstKey: string,
  fields: readonly Field[],
  claimed: Set<Node>,
  found: Found,
): void {
  const taken = new Set<Node>();
  const visit = (node: Node, key: string): void => {
    const fieldNodes = fields.flatMap((field) =>
      variableNodes(node, field.key).filter(
        (next) => !taken.has(next) && (next.property || field.shape().kind !== 'scalar'),
      ),
    );
    if (node !== first && (fieldNodes.length > 0 || node.property?.text.trimStart().startsWith('{'))) found(key, node);
    for (const next of fieldNodes) taken.add(next);
    for (const next of node.children?.values() ?? []) {
      if (!taken.has(next) && !claimed.has(next)) visit(next, `${key}.${next.key}`);
    }
  };
  visit(first, firstKey);
}

/** Single values and lists have no keys of their own, so every dot before them is part of the map's key. */
export function takesDottedKeys(shape: Shape): boolean {
  return shape.kind === 'union'
    ? shape.options.every(takesDottedKeys)
    : shape.kind === 'scalar' || shape.kind === 'list';
}

/** Whether a dotted key such as `api.example.com:` or `/v1.0/**:` goes on, or names something inside the value. */
function continuesKey(key: string, children: readonly Node[], fieldNames: ReadonlySet<string>): boolean {
  if (fieldNames.size > 0) return !children.some((next) => fieldNames.has(relaxed(next.key)));
  return !isWord(key.split('.')[0] ?? '');
}
