// A source's tree splits every key at its dots and brackets, since `db.host` is usually two names. At the level of a
// map it may be one: `model-4.1`, or `page[size]`. Such keys are put together again before the entries are read.
import { type Cursor, isNull, moveTo, type Place, valuesUnder } from '../chain/cursor.js';
import { type CompoundKey, documentTree, Node } from '../chain/tree.js';
import { groupBy } from '../collections/groups.js';
import type { Property } from '../formats/property.js';
import { isIndex, parseName, writtenName } from '../names/property-name.js';
import { takesDottedKeys } from './map-keys.js';
import { everyReading, type Reading, valuesRead } from './reading.js';
import { optionsOf, type Shape } from './shape.js';

export interface WholeKeySearch {
  readonly valueShape: Shape;
  /** Whether a first-level key belongs to the map, rather than to a field beside it. */
  readonly accepts: (key: string) => boolean;
  /** Reads a place as an entry of the map. */
  readonly tryAsEntry: (place: Place) => Reading;
}

/** The places of a map, in which each key that stays whole is one child. */
export function withWholeKeys(places: Cursor, search: WholeKeySearch): Cursor {
  const compound = places.flatMap(({ node }) => [...(node.compoundKeys?.keys() ?? [])]);
  // A map of single values keeps the dots of its keys anyway.
  const keepsDots = optionsOf(search.valueShape).every(({ kind }) => kind === 'scalar');
  if (!compound.some((key) => key.includes('[') || !keepsDots)) return places;
  // Longest first, so that `a.b.c` is not taken for a part of `a.b`.
  const keys = [...new Set(places.flatMap((place) => wholeKeysAt(place, search)))].sort((a, b) => b.length - a.length);
  if (keys.length === 0) return places;
  return places.flatMap((place) => (place.source.variableNames ? place : regroup(place, keys, search)));
}

function wholeKeysAt(place: Place, search: WholeKeySearch): string[] {
  return [...(place.node.compoundKeys ?? [])].flatMap(([key, compound]) => {
    if (!search.accepts(parseName(key)[0]?.text ?? '') || !mayStayWhole(key, compound, place.node, search.valueShape))
      return [];
    return fits(moveTo(place, entryOf(key, compound)), search) ? key : [];
  });
}

const entryOf = (key: string, { properties, step }: CompoundKey) =>
  renamed(documentTree(properties, step + 1, true), key);

function mayStayWhole(key: string, { properties, step }: CompoundKey, parent: Node, valueShape: Shape): boolean {
  if (valueShape.kind === 'any' && properties[0]?.hasJsonKeys) return true;
  // `[a.b].c` says itself where the key ends.
  if (key.startsWith('[')) return false;
  const indexes = parseName(key).filter(({ text }, at) => at > 0 && isIndex(text));
  if (valueShape.kind === 'any') return indexes.length === 0 && !key.includes('.');
  const takes = (wanted: Shape['kind']) => optionsOf(valueShape).some(({ kind }) => kind === wanted);
  if (indexes.length === 0 || !takes('list')) return true;
  // `hosts[0]: …` and `hosts.0: a` set an item. `v1.0: [a]` is a whole list, and a lone `v1.1: a` may be a single value.
  if (indexes.some(({ bracketed }) => bracketed)) return false;
  if (properties.every(({ path, type }) => path.length > step + 1 || type === 'list' || type === 'map')) return true;
  return takes('scalar') && !parent.compoundKeys?.has(key.replace(/\.\d+(?=\.|$)/, '.0'));
}

/** Whether what stands at a place has the form of an entry, so that all of it would be read. */
function fits(place: Place, { valueShape, tryAsEntry }: WholeKeySearch): boolean {
  if (valueShape.kind === 'any') return true;
  const { key, property, children } = place.node;
  // A single value could pass for a map: `db.host: localhost:5432` is no entry `db.host` with the key `localhost`.
  const isSingle = !children && property?.type !== 'map' && property?.type !== 'list';
  if (isSingle) return optionsOf(valueShape).some(takesDottedKeys) || (isNull(place) && !key.includes('.'));
  const entry = tryAsEntry(place);
  const read = valuesRead(entry);
  const issues = [...everyReading(entry)].flatMap(({ issues }) => issues);
  return (
    issues.every(({ code }) => code !== 'shape' && code !== 'unknown-key') &&
    valuesUnder(place.node).every((value) => read.has(value))
  );
}

/** One source's entries. A key that is whole anywhere is whole here too, even inside a longer name. */
function regroup(place: Place, keys: readonly string[], search: WholeKeySearch): Place[] {
  const isWhole = new Set(keys);
  const written = [...(place.node.compoundKeys ?? [])].filter(([key]) => isWhole.has(key));
  const taken = new Set(written.flatMap(([, { properties }]) => properties));
  const rest = without(place.node, taken) ?? new Node(place.node.key);
  const inLongerNames = new Node(place.node.key);
  for (const key of keys) {
    const found = nodeSpelling(rest, key);
    const entry = found && without(found, taken);
    // `page.size` leads to the same node as `page[size]`.
    if (!entry || !valuesUnder(entry).every(({ path }) => writtenName(path).includes(key))) continue;
    if (entry.children && !fits(moveTo(place, entry), search)) continue;
    adopt(inLongerNames, renamed(entry, key));
    for (const value of valuesUnder(entry)) taken.add(value);
  }

  // Each whole key stands where its first element stood, so that the entries keep their order.
  const own = new Node(place.node.key);
  const byFirstElement = groupBy(written, ([key]) => parseName(key)[0]?.text);
  for (const [first, node] of place.node.children ?? []) {
    const left = without(node, taken);
    if (left) adopt(own, left);
    for (const [key, compound] of byFirstElement.get(first) ?? []) adopt(own, entryOf(key, compound));
  }
  return [own, inLongerNames].map((node) => moveTo(place, node));
}

/** The node that a key's elements lead to, unless the source ends a key on the way, and so means to nest there. */
function nodeSpelling(root: Node, key: string): Node | undefined {
  let node: Node | undefined = root;
  for (const { text } of parseName(key)) node = node === root || !node?.endsKey ? node?.children?.get(text) : undefined;
  return node;
}

function adopt(parent: Node, child: Node): void {
  parent.children ??= new Map();
  parent.children.set(child.key, child);
}

function renamed(node: Node, key: string): Node {
  const { property, children, compoundKeys, replaced } = node;
  return Object.assign(new Node(key), { property, children, compoundKeys, replaced, endsKey: true });
}

/** A copy of a node without these values, or nothing if it has no others. */
function without(node: Node, taken: ReadonlySet<Property>): Node | undefined {
  const isLeft = (value: Property | undefined): value is Property => value !== undefined && !taken.has(value);
  const { key, isItem, startsKey, endsKey } = node;
  const copy = Object.assign(new Node(key), { isItem, startsKey, endsKey });
  copy.replaced = [...(node.replaced ?? []), node.property].filter(isLeft);
  copy.property = copy.replaced.pop();
  for (const child of node.children?.values() ?? []) {
    const left = without(child, taken);
    if (left) adopt(copy, left);
  }
  for (const [written, { step, properties }] of node.compoundKeys ?? []) {
    if (!properties.some(isLeft)) continue;
    copy.compoundKeys ??= new Map();
    copy.compoundKeys.set(written, { step, properties: properties.filter(isLeft) });
  }
  return copy.property || copy.children ? copy : undefined;
}
