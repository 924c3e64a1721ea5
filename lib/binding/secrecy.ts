import type { Chain } from '../chain/chain.js';
import { type Cursor, child, moveTo, type Place, valuesUnder } from '../chain/cursor.js';
import type { Use } from '../chain/resolver.js';
import type { Node } from '../chain/tree.js';
import type { Property } from '../formats/property.js';
import { maskerOf } from './mask-texts.js';
import { type Reading, someReading } from './reading.js';
import { containsSecret, partsOf, type Shape } from './shape.js';

/** Knows which values of one chain are secret. Secrecy follows a value through placeholders and parsed text. */
export class Secrecy {
  readonly #chain: Chain;
  readonly #declared = new WeakSet<Property>();

  constructor(chain: Chain) {
    this.#chain = chain;
  }

  /** Marks all that any source holds for the `secret()` fields of a shape, whether it wins or is shadowed. */
  declare(cursor: Cursor, root: Shape): void {
    const visited = new Map<Node, Set<Shape>>();
    const visit = (place: Place, shape: Shape): void => {
      const { node } = place;
      const shapes = visited.get(node) ?? new Set();
      if (shapes.has(shape) || !containsSecret(shape)) return;
      visited.set(node, shapes.add(shape));
      // Text in the place of a collection may hold the secret inside it.
      if (node.property?.text) this.#declared.add(node.property);
      for (const target of attempt(() => this.#chain.resolver.target(place)) ?? []) visit(target, shape);
      if (shape.secret && !place.source.variableNames) for (const value of valuesUnder(node)) this.#declared.add(value);
      if (shape.kind === 'union') for (const option of shape.options) visit(place, option);
      else if (shape.kind === 'object') {
        for (const field of shape.fields) {
          for (const next of field.key.split('.').reduce(child, [place])) visit(next, field.shape());
        }
        if (shape.rest) visitBelow(place, shape.rest());
      } else for (const part of partsOf(shape)) visitBelow(place, part);
    };
    // A map's key may be dotted, so its values may sit at any depth.
    const visitBelow = (place: Place, shape: Shape, level = 0): void => {
      for (const node of place.node.children?.values() ?? []) {
        if (level === 0 || shape.secret || !node.property) visit(moveTo(place, node), shape);
        visitBelow(moveTo(place, node), shape, level + 1);
      }
    };
    for (const place of cursor) visit(place, root);
  }

  isSecret(property: Property, seen = new Set<Property>()): boolean {
    return this.#declared.has(property) || this.isSecretThroughout(property, seen);
  }

  /** Whether the text is secret before any placeholder in it is expanded. */
  isSecretAsWritten(property: Property): boolean {
    return property.secret === true || this.#declared.has(property);
  }

  /** Whether all of a text is secret, rather than only the `secret()` fields that it may hold. */
  isSecretThroughout(property: Property, seen = new Set<Property>()): boolean {
    if (property.secret) return true;
    if (seen.has(property)) return false;
    seen.add(property);
    if (property.container) return this.isSecretThroughout(property.container, seen);
    return this.usesOf(property).some((use) => use.property !== undefined && this.isSecret(use.property, seen));
  }

  usesOf(property: Property): readonly Use[] {
    return attempt(() => this.#chain.resolver.resolve(property))?.uses ?? [];
  }

  /** Whether a reading's own value is secret. For a map read from secret text, that covers its keys. */
  hides(reading: Reading): boolean {
    const { shape, chosen, property, containers = [] } = reading;
    if (chosen ? this.hides(chosen) : shape.secret) return true;
    if (!reading.children) return property !== undefined && property.text !== '' && this.isSecret(property);
    const keysAreData = shape.kind === 'object' ? shape.rest !== undefined : !Array.isArray(reading.value);
    return keysAreData && shape.kind !== 'union' && containers.some((container) => this.isSecretThroughout(container));
  }

  touches(reading: Reading): boolean {
    return someReading(reading, (part) => this.hides(part));
  }

  /** Masks every secret of the chain in a message that user code wrote. */
  scrubber(reading?: Reading): (message: string) => string {
    const texts = new Set<string>();
    for (const { properties } of this.#chain.sources) {
      for (const property of properties) {
        if (this.isSecret(property))
          texts.add(attempt(() => this.#chain.resolver.resolve(property))?.text ?? property.text);
      }
    }
    if (reading) someReading(reading, (part) => void (part.text && this.hides(part) && texts.add(part.text)));
    return maskerOf(texts);
  }
}

/** A value that cannot be resolved has no resolved text to leak. */
function attempt<T>(task: () => T): T | undefined {
  try {
    return task();
  } catch {
    return undefined;
  }
}
