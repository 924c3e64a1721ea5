import { attempt, type Chain } from '../chain/chain.js';
import { type Cursor, moveTo, type Place, rootOf } from '../chain/cursor.js';
import type { Node } from '../chain/tree.js';
import { flatten } from '../formats/data.js';
import { parseInline } from '../formats/inline.js';
import type { Property } from '../formats/property.js';
import { containsSecret, isSecretField, partsOf, type Shape } from './shape.js';
import { envFieldCursor, fieldCursor } from './structure.js';

export interface SecretValues {
  /** The values of secret fields. */
  readonly whole: Set<Property>;
  /** Texts that stand for a collection with a secret field somewhere in it. */
  readonly holders: Set<Property>;
  /** The texts whose placeholders may fill a secret field. */
  readonly templates: Set<Property>;
}

/** All that any source holds for the secret fields of a shape, whether it wins or is shadowed. */
export function secretValuesAt(cursor: Cursor, root: Shape, chain: Chain): SecretValues {
  const found: SecretValues = { whole: new Set(), holders: new Set(), templates: new Set() };
  const visited = new Map<Node, Set<Shape>>();

  const visit = (place: Place, shape: Shape): void => {
    const { node } = place;
    const shapes = visited.get(node) ?? new Set();
    if (shapes.has(shape) || !containsSecret(shape)) return;
    visited.set(node, shapes.add(shape));
    if (node.property?.text) visitValue(node.property, place, shape);
    if (isSecretField(shape)) visitSecretField(place, shape);
    for (const later of shape.pipedInto ?? []) visit(place, later);
    visitParts(place, shape);
  };

  const visitValue = (value: Property, place: Place, shape: Shape): void => {
    for (let text = value.container; text; text = text.container) found.holders.add(text);
    for (const target of attempt(() => chain.resolver.target(place)) ?? []) visit(target, shape);
    // The only item of `a` is `a` again, so looking further inside it would never end.
    const isOnlyItem = value.text === value.container?.text;
    if (isSecretField(shape) || isOnlyItem) {
      found.whole.add(value);
      found.templates.add(value);
      return;
    }
    found.holders.add(value);
    for (const inner of insideOf(place)) visit(inner, shape);
    const written = attempt(() => partsAsWritten(value));
    if (written) visit(written, shape);
    else found.templates.add(value);
  };

  /** All that a name can reach inside a value: the members of JSON, and the items of `a,b`. */
  const insideOf = (place: Place): Cursor => {
    const places = attempt(() => [...chain.inner.inside(place), ...chain.inner.openList([place])]) ?? [];
    return places.filter(({ node }) => node !== place.node);
  };

  const visitSecretField = (place: Place, shape: Shape): void => {
    // Below a variable's name lie longer names: APP_KEY_ID is no part of APP_KEY.
    if (place.source.variableNames && (shape.kind === 'scalar' || shape.kind === 'union')) return;
    for (const node of place.node.children?.values() ?? []) visit(moveTo(place, node), shape);
  };

  const visitParts = (place: Place, shape: Shape): void => {
    if (shape.kind === 'union') {
      for (const option of shape.options) visit(place, option);
    } else if (shape.kind === 'object') {
      const cursorOf = shape.isEnv ? envFieldCursor : fieldCursor;
      for (const field of shape.fields) {
        for (const next of cursorOf([place], field)) visit(next, field.shape());
      }
      if (shape.rest) visitEntries(place, shape.rest());
    } else {
      for (const part of partsOf(shape)) visitEntries(place, part);
    }
  };

  // A map's key may be dotted, so its values may sit at any depth.
  const visitEntries = (place: Place, shape: Shape, level = 0): void => {
    for (const node of place.node.children?.values() ?? []) {
      const next = moveTo(place, node);
      if (level === 0 || isSecretField(shape) || !node.property) visit(next, shape);
      else for (const inner of insideOf(next)) visit(inner, shape);
      visitEntries(next, shape, level + 1);
    }
  };

  for (const place of cursor) visit(place, root);
  return found;
}

/** JSON before its placeholders are expanded shows which of them go into its secret fields. Throws if it is not JSON. */
function partsAsWritten({ text, literal, origin }: Property): Place | undefined {
  if (literal || !text.includes('${') || !/^\s*[[{]/.test(text)) return undefined;
  return rootOf({ kind: 'text', properties: flatten(parseInline(text, 'inline', origin), origin, () => origin) });
}
