import type { Property } from '../formats/property.js';
import { type Element, isIndex, kebabCase, relaxed, wordsOf } from '../names/property-name.js';
import type { Source } from '../sources/source.js';
import { type Node, treeOf } from './tree.js';

/** Where one source holds a name. */
export interface Place {
  readonly node: Node;
  readonly source: Source;
  /** The number of whole-value placeholders that were followed to get here. */
  readonly hops: number;
}

/** Where every source holds a name, highest first. */
export type Cursor = readonly Place[];

export function rootOf(source: Source): Place {
  return { node: treeOf(source), source, hops: 0 };
}

export function moveTo({ source, hops }: Place, node: Node): Place {
  return { node, source, hops };
}

/** Steps to a name in any spelling. Within one source the spelling asked for wins, and then kebab-case. */
export function child(cursor: Cursor, name: string): Cursor {
  const places: Place[] = [];
  const relaxedName = relaxed(name);
  for (const place of cursor) {
    if (!place.node.children) continue;
    let nodes = place.source.variableNames ? variableNodes(place.node, name) : place.node.spelling(relaxedName);
    if (nodes.length > 1 && !place.source.variableNames) {
      const rank = ({ key }: Node) => (key === name ? 0 : key === kebabCase(name) ? 1 : 2);
      nodes = nodes.toSorted((a, b) => rank(a) - rank(b));
    }
    for (const node of nodes) places.push(moveTo(place, node));
  }
  return places;
}

/** Steps to a map key or list index, which documents must spell exactly. */
export function exactChild(cursor: Cursor, key: string): Cursor {
  return cursor.flatMap((place) => {
    if (place.source.variableNames) return child([place], key);
    const node = place.node.children?.get(key);
    return node ? moveTo(place, node) : [];
  });
}

export function descend(cursor: Cursor, elements: readonly Element[]): Cursor {
  return elements.reduce((at, { text, bracketed }) => (bracketed ? exactChild : child)(at, text), cursor);
}

/** The variables that spell `name`: `maxSize` is `MAXSIZE`, and failing that `MAX_SIZE`. */
export function variableNodes(parent: Node, name: string): Node[] {
  const words = wordsOf(name);
  const found: Node[] = [];
  const extend = (node: Node, from: number): void => {
    let token = '';
    for (let next = from; next < words.length && node.children; next++) {
      token += words[next];
      for (const match of node.spelling(token)) {
        if (next === words.length - 1) found.unshift(match);
        else extend(match, next + 1);
      }
    }
  };
  extend(parent, 0);
  return found;
}

export function hasItems(node: Node): boolean {
  for (const key of node.children?.keys() ?? []) if (isIndex(key)) return true;
  return false;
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
