import type { Property } from '../formats/property.js';
import { type Element, isIndex, relaxed, spellingDistance } from '../names/property-name.js';
import { isDotenv, type Source } from '../sources/source.js';
import { asVariables, flatTrees, hasFlatChildren, hasFlatNames } from './flat-names.js';
import { fieldVariableNodes, Node, treeOf } from './tree.js';

/** Where one source holds a name. */
export interface Place {
  readonly node: Node;
  readonly source: Source;
  /** The number of whole-value placeholders that were followed to get here. */
  readonly hops: number;
  /** One of the platform's variables, reached by another spelling than its own: `PATH` as `path`. */
  readonly isLookAlike?: boolean;
}

/** Where every source holds a name, highest first. */
export type Cursor = readonly Place[];

const NOWHERE: Cursor = [];

export function rootOf(source: Source): Place {
  return { node: treeOf(source), source, hops: 0 };
}

export function moveTo({ source, hops }: Place, node: Node): Place {
  return { node, source, hops };
}

/** Steps to a name in any spelling. Within one source the closest spelling wins. `isTaken` leaves out flat names. */
export function child(cursor: Cursor, name: string, isTaken?: (key: string) => boolean): Cursor {
  const relaxedName = relaxed(name);
  const step = (place: Place): Cursor => {
    const { node: parent, source } = place;
    if (parent.isOpaque) return [place];
    if (!parent.children) return NOWHERE;
    if (source.variableNames) return fieldVariableNodes(parent, name).map((node) => variablePlace(place, node, name));
    return documentNodes(parent, name, relaxedName).map((node) => moveTo(place, node));
  };
  return withFlatNames(cursor, name, step, isTaken);
}

function documentNodes(parent: Node, name: string, relaxedName: string): readonly Node[] {
  const nodes = parent.spelling(relaxedName);
  return nodes.length > 1
    ? nodes.toSorted((a, b) => spellingDistance(a.key, name) - spellingDistance(b.key, name))
    : nodes;
}

function variablePlace(parent: Place, node: Node, name: string): Place {
  const place = moveTo(parent, node);
  return parent.source.kind === 'platform' && node.property?.path[0] !== name ? { ...place, isLookAlike: true } : place;
}

/** The roots of the sources. Flat names and .env files may write the prefix of the variables, or leave it out. */
export function rootsWithPrefix(roots: Cursor, prefix: string): Cursor {
  const mayOmitPrefix = ({ source }: Place) => isDotenv(source) && !source.variablePrefix;
  return withFlatNames(roots, prefix, (root) => (mayOmitPrefix(root) ? [root, ...child([root], prefix)] : [root]));
}

/** Takes `step` from each place, and adds the flat names that start with `name` after all else in their SSM path. */
function withFlatNames(
  cursor: Cursor,
  name: string,
  step: (place: Place) => Cursor,
  isTaken?: (key: string) => boolean,
): Cursor {
  // The usual case, and every field of a cold start comes through here.
  if (!cursor.some(holdsFlatNames)) return cursor.flatMap(step);
  const places: Place[] = [];
  let waiting: Place[] = [];
  for (const place of cursor) {
    const { node: parent, source, hops } = place;
    if (waiting[0] && (source.variableNames || !isSamePath(waiting[0].source, source))) {
      places.push(...waiting);
      waiting = [];
    }
    for (const next of step(place)) places.push(next);
    if (!holdsFlatNames(place)) continue;
    for (const node of flatTrees(parent, name, isTaken)) waiting.push({ node, source: asVariables(source), hops });
  }
  return waiting.length > 0 ? [...places, ...waiting] : places;
}

function holdsFlatNames({ node, source }: Place): boolean {
  return hasFlatNames(source) && hasFlatChildren(node);
}

function isSamePath(one: Source, other: Source): boolean {
  const [a, b] = [one.holder ?? one, other.holder ?? other];
  return a.properties === b.properties || (a.group !== undefined && a.group === b.group);
}

/** Steps to a map key or list index, which documents must spell exactly. */
export function exactChild(cursor: Cursor, key: string): Cursor {
  return cursor.flatMap((place) => {
    if (place.source.variableNames || place.node.isOpaque) return child([place], key);
    const node = place.node.children?.get(key);
    return node ? moveTo(place, node) : [];
  });
}

const variablesByName = new WeakMap<Source, Map<unknown, Property>>();

/** The variable of just this name in a place's source, without the longer names that start with it. */
export function exactVariable(place: Place, name: string): Cursor {
  const { source } = place;
  const variables = variablesByName.get(source) ?? new Map(source.properties.map((each) => [each.path[0], each]));
  variablesByName.set(source, variables);
  const property = variables.get(name);
  return property ? [leafOf(place, property)] : NOWHERE;
}

/** A value that has no node in its source's tree. */
export function leafOf(place: Place, property: Property): Place {
  const node = new Node('');
  node.property = property;
  return moveTo(place, node);
}

/** Follows a name. `open` may add, before each step, the places that are inside the values reached so far. */
export function descend(
  cursor: Cursor,
  elements: readonly Element[],
  open?: (at: Cursor, next: Element) => Cursor,
): Cursor {
  return elements.reduce(
    (at, next) => (next.bracketed ? exactChild : child)(open?.(at, next) ?? at, next.text),
    cursor,
  );
}

export function hasItems(node: Node): boolean {
  for (const key of node.children?.keys() ?? []) if (isIndex(key)) return true;
  return false;
}

/** Whether a place is a list even to a reader that would take a map. */
export function hasOnlyItems({ node: { children }, source }: Place): boolean {
  if (!children) return false;
  for (let index = 0; index < children.size; index++) {
    const item = children.get(String(index));
    if (!item || !(item.isItem || source.variableNames)) return false;
  }
  return true;
}

export const isNull = ({ node }: Place): boolean => node.property?.type === 'null';

/** A written `null` removes all that lower sources say at its name, and under it. */
export function downToNull(cursor: Cursor): Cursor {
  const at = cursor.findIndex(isNull);
  return at < 0 ? cursor : cursor.slice(0, at + 1);
}

/** The values at a cursor, highest first. */
export function valuesAt(cursor: Cursor): Property[] {
  return cursor.flatMap(({ node }) => node.property ?? []);
}

/** The values at and under a node. */
export function valuesUnder(node: Node, into: Property[] = []): Property[] {
  if (node.property) into.push(node.property);
  for (const next of node.children?.values() ?? []) valuesUnder(next, into);
  return into;
}

/** Where a node was written: its own value's origin, or else its first key's. */
export function originOf(node: Node): string | undefined {
  let first: Node | undefined = node;
  while (first && !first.property) first = first.children?.values().next().value;
  return first === node ? node.property?.origin : (first?.property?.keyOrigin ?? first?.property?.origin);
}
