import { checkLimit } from '../errors/limits.js';
import { type Data, flatten } from '../formats/data.js';
import { InlineError, parseInline, parseListText } from '../formats/inline.js';
import type { Property } from '../formats/property.js';
import { writtenName } from '../names/property-name.js';
import type { Source } from '../sources/source.js';
import { type Cursor, moveTo, type Place, rootOf } from './cursor.js';
import { PlaceholderError, type Resolver } from './resolver.js';
import { solePlaceholder } from './template.js';
import { Node } from './tree.js';

const STARTS_COLLECTION = /^\s*[[{]/;
const STARTS_JSON_OBJECT = /^\s*\{\s*"/;
const STARTS_NUMBERED_PAIRS = /^\s*\d+\s*[:=]/;

/** The names inside a value: one that is JSON text, or a placeholder that names a list or a map. */
export class InnerValues {
  readonly #resolver: Resolver;
  readonly #inside = new Map<Property, Cursor>();
  readonly #items = new Map<Property, Place | undefined>();
  readonly #opening = new Set<Property>();
  readonly #parsed = new WeakMap<Property, Map<string, Source>>();

  constructor(resolver: Resolver) {
    this.#resolver = resolver;
  }

  /** Each place, followed by what is inside its value. */
  open(cursor: Cursor): Cursor {
    if (!cursor.some(({ node }) => node.property)) return cursor;
    return cursor.flatMap((place) => [place, ...this.inside(place)]);
  }

  /** The same before an index. A list in one text, such as `a,b`, replaces the lower ones whole, as it does when bound. */
  openList(cursor: Cursor): Cursor {
    const top = cursor.find(({ node }) => node.property?.text);
    const items = top && this.#itemsIn(top);
    return items ? [...cursor.slice(0, cursor.indexOf(top) + 1), items] : this.open(cursor);
  }

  inside(place: Place): Cursor {
    const { property, isOpaque } = place.node;
    if (!property || isOpaque || !mayHoldNames(property) || this.#isBusy(property)) return [];
    const inside = this.#inside.get(property) ?? this.#lookInside(property, { ...place, hops: 0 });
    this.#inside.set(property, inside);
    return inside.map((inner) => ({ ...inner, hops: inner.hops + place.hops }));
  }

  /**
   * Parsed text as a source of its own. Its placeholders were expanded before it was cut up. The same text gives the
   * same properties each time, so that what is known of one, such as that it is secret, holds for every reader.
   */
  placeOf(data: Data, container: Property, { source: holder, hops }: Place, name: string): Place {
    const pieces = flatten(data, name, () => container.origin);
    const content = JSON.stringify(pieces.map(({ path, text, type }) => [path, text, type]));
    const known = this.#parsed.get(container) ?? new Map<string, Source>();
    const source = known.get(content) ?? {
      kind: 'text',
      properties: pieces.map((piece) => ({ ...piece, literal: true, container })),
      holder: holder.holder ?? holder,
    };
    this.#parsed.set(container, known.set(content, source));
    return { ...rootOf(source), hops };
  }

  /** A value cannot look into itself: its own placeholders see the other sources. */
  #isBusy(property: Property): boolean {
    return this.#opening.has(property) || this.#resolver.isExpanding(property);
  }

  #itemsIn(place: Place): Place | undefined {
    const { property, isOpaque } = place.node;
    if (!property || isOpaque || this.#isBusy(property)) return undefined;
    if (!this.#items.has(property)) this.#items.set(property, this.#parseList(property, place));
    const items = this.#items.get(property);
    return items && { ...items, hops: place.hops };
  }

  #parseList(property: Property, place: Place): Place | undefined {
    const name = writtenName(property.path);
    checkLimit('placeholderDepth', this.#resolver.depth, name, property.origin);
    try {
      const { text, deferred } = this.#resolver.resolve(property);
      if (deferred || STARTS_NUMBERED_PAIRS.test(text)) return undefined;
      const data = parseListText(text, name);
      return data.kind === 'list' ? this.placeOf(data, property, place, name) : undefined;
    } catch (error) {
      if (error instanceof PlaceholderError || error instanceof InlineError) return undefined;
      throw error;
    }
  }

  #lookInside(property: Property, place: Place): Cursor {
    const name = writtenName(property.path);
    checkLimit('placeholderDepth', this.#opening.size + this.#resolver.depth, name, property.origin);
    this.#opening.add(property);
    try {
      const collection = this.#resolver.keysNamedBy(place);
      if (collection) return this.open(collection);
      const { text, deferred } = this.#resolver.resolve(property);
      if (deferred) return [opaque(place, property)];
      return STARTS_COLLECTION.test(text) ? this.#parse(text, property, place) : [];
    } catch (error) {
      if (!(error instanceof PlaceholderError)) throw error;
      return error.reason !== 'cycle' && STARTS_JSON_OBJECT.test(property.text) ? [opaque(place, property)] : [];
    } finally {
      this.#opening.delete(property);
    }
  }

  #parse(text: string, container: Property, place: Place): Cursor {
    const { path, origin } = container;
    const name = writtenName(path);
    try {
      return [this.placeOf(parseInline(text.trim(), 'inline', name), container, place, name)];
    } catch (error) {
      if (!(error instanceof InlineError)) throw error;
      if (!STARTS_JSON_OBJECT.test(text) || place.node.children) return [];
      return [opaque(place, { path, origin, container, text: '(not valid JSON)', parseError: error.asIssueMessage() })];
    }
  }
}

function mayHoldNames({ text, literal, deferred }: Property): boolean {
  return deferred === true || STARTS_COLLECTION.test(text) || (!literal && solePlaceholder(text) !== undefined);
}

/** JSON that cannot be read answers for every name inside it, or a lower source would win in silence. */
function opaque(place: Place, property: Property): Place {
  const node = new Node(place.node.key);
  node.property = property;
  node.isOpaque = true;
  return moveTo(place, node);
}
