import { fail } from '../errors/config-error.js';
import { checkLimit } from '../errors/limits.js';
import type { Property } from '../formats/property.js';
import { movesUrl, percentEncoded } from '../formats/url-credentials.js';
import { relaxed, writtenName } from '../names/property-name.js';
import { type Cursor, downToNull, isNull, type Place, valuesAt } from './cursor.js';
import { isServerlessSyntax } from './serverless-syntax.js';
import { hasUnknownFilter, type Placeholder, parseTemplate, solePlaceholder } from './template.js';

/** A placeholder that a value went through. Without a property, its default was taken. */
export interface Use {
  readonly placeholder: Placeholder;
  readonly property: Property | undefined;
}

export interface Resolved {
  readonly text: string;
  readonly uses: readonly Use[];
  /** Some part of the text is not known before deployment. */
  readonly deferred: boolean;
  readonly depth: number;
}

export class PlaceholderError extends Error {
  readonly reason: 'unset' | 'cycle' | 'collection' | 'serverless' | 'moves-url';
  readonly placeholder: Placeholder;
  /** The value in which the placeholder is written. */
  readonly holder: Property;

  constructor(reason: PlaceholderError['reason'], placeholder: Placeholder, holder: Property) {
    super(reason);
    this.reason = reason;
    this.placeholder = placeholder;
    this.holder = holder;
  }
}

interface Expansion {
  readonly holder: Property;
  readonly name: string;
  readonly uses: Use[];
  deferred: boolean;
  deepest: number;
}

/** What the resolver asks of the chain. */
interface Lookup {
  findForPlaceholder(name: string, site: string): Cursor;
  linesIn(property: Property): Property[];
}

/** Expands placeholders. Each value is expanded once, so shared references cost nothing more. */
export class Resolver {
  readonly #chain: Lookup;
  readonly #done = new Map<Property, Resolved>();
  readonly #open = new Set<Property>();
  #characters = 0;

  constructor(chain: Lookup) {
    this.#chain = chain;
  }

  /** How many values are being expanded, one inside the other. */
  get depth(): number {
    return this.#open.size;
  }

  isExpanding(property: Property): boolean {
    return this.#open.has(property);
  }

  resolve(property: Property, depth = 0): Resolved {
    const { parseError, path, origin } = property;
    if (parseError) fail({ code: 'invalid', name: writtenName(path), message: parseError, origin });
    if (property.literal || !property.text.includes('${')) {
      const uses = this.#chain.linesIn(property).map(useOfLine);
      return { text: property.text, uses, deferred: property.deferred === true, depth: 0 };
    }
    let resolved = this.#done.get(property);
    if (resolved) return resolved;
    const expansion = begin(property, depth);
    this.#open.add(property);
    try {
      const text = this.#expand(property.text, expansion, depth);
      resolved = { text, uses: expansion.uses, deferred: expansion.deferred, depth: expansion.deepest - depth };
    } finally {
      this.#open.delete(property);
    }
    // Text passed to `resolve()` has no name, and is not kept.
    if (property.path.length === 0) return resolved;
    checkLimit('characters', this.#characters + resolved.text.length, expansion.name, property.origin);
    this.#characters += resolved.text.length;
    this.#done.set(property, resolved);
    return resolved;
  }

  /** What a value stands for if it is one placeholder and nothing else. */
  target({ node: { property }, hops }: Place): Cursor {
    if (!property || property.literal) return [];
    const expansion = begin(property, hops);
    let placeholder = solePlaceholder(property.text);
    for (let depth = hops + 1; placeholder; depth++) {
      const found = this.#lookUp(placeholder, expansion, depth);
      if (found.some((place) => place.node.property || holdsCollection(place))) {
        return found.map((place) => ({ ...place, hops: depth }));
      }
      placeholder = solePlaceholder(placeholder.fallback ?? '');
    }
    return [];
  }

  /** The list or map that a value stands for, through any number of values that are one placeholder each. */
  collectionNamedBy(place: Place): Cursor | undefined {
    const target = this.target(place);
    const first = target.find((next) => next.node.property || holdsCollection(next));
    if (!first || first.node === place.node) return undefined;
    const { property } = first.node;
    if (!property || property.type === 'list' || property.type === 'map') return target;
    return this.collectionNamedBy(first) && target;
  }

  /** The same where keys are wanted. JSON text then merges with the keys that other sources have under its name. */
  keysNamedBy(place: Place): Cursor | undefined {
    const target = this.target(place);
    const isJson = valuesAt(target)[0]?.text.trimStart().startsWith('{');
    return isJson && target.some(({ node }) => node.children) ? target : this.collectionNamedBy(place);
  }

  #expand(text: string, expansion: Expansion, depth: number): string {
    const parts = parseTemplate(text);
    let result = '';
    const fill = (placeholder: Placeholder, index: number): string => {
      const value = this.#substitute(placeholder, expansion, depth + 1);
      if (placeholder.encodes) return percentEncoded(value);
      if (movesUrl(result, value, parts, index)) throw new PlaceholderError('moves-url', placeholder, expansion.holder);
      return value;
    };
    for (const [index, part] of parts.entries()) {
      result += typeof part === 'string' ? part : fill(part, index);
      checkLimit('placeholderSize', result.length, expansion.name, expansion.holder.origin);
    }
    return result;
  }

  #substitute(placeholder: Placeholder, expansion: Expansion, depth: number): string {
    const { holder, uses } = expansion;
    const found = this.#lookUp(placeholder, expansion, depth);
    const [property] = valuesAt(found);
    uses.push({ placeholder, property });
    if (property) {
      if (this.#open.has(property)) throw new PlaceholderError('cycle', placeholder, holder);
      const resolved = this.resolve(property, depth);
      reach(expansion, depth + resolved.depth);
      expansion.deferred ||= resolved.deferred;
      return resolved.text;
    }
    if (isServerlessSyntax(placeholder) && holder.path.length > 0)
      throw new PlaceholderError('serverless', placeholder, holder);
    // The default would hide that `${name|URL:x}` never finds its name.
    if (placeholder.fallback !== undefined && !hasUnknownFilter(placeholder))
      return this.#expand(placeholder.fallback, expansion, depth);
    if (expansion.deferred && placeholder.name.includes('${')) return '';
    throw new PlaceholderError(found.some(holdsCollection) ? 'collection' : 'unset', placeholder, holder);
  }

  #lookUp({ name, fallback }: Placeholder, expansion: Expansion, depth: number): Cursor {
    reach(expansion, depth);
    const key = name.includes('${') ? this.#expand(name, expansion, depth) : name;
    if (key === '') return [];
    // In `${urls[a:b]}` the colon belongs to the key.
    const whole = fallback !== undefined && key.lastIndexOf('[') > key.lastIndexOf(']') ? `${key}:${fallback}` : key;
    const all = downToNull(
      this.#chain.findForPlaceholder(whole, `${relaxed(expansion.name)} ${expansion.uses.length}`),
    );
    // The default of `${lang:fr}` ranks above the platform's LANG, as a schema's does.
    const found = fallback === undefined ? all : all.filter((place) => !place.isLookAlike && !isNull(place));
    // `db-url: ${db_url:x}` looks elsewhere; only the very same spelling is a reference to itself.
    return whole === expansion.name ? found : found.filter(({ node }) => node.property !== expansion.holder);
  }
}

function useOfLine(property: Property): Use {
  const name = writtenName(property.path);
  return { placeholder: { source: `\${${name}}`, name, fallback: undefined }, property };
}

function begin(holder: Property, depth: number): Expansion {
  return { holder, name: writtenName(holder.path), uses: [], deferred: false, deepest: depth };
}

function reach(expansion: Expansion, depth: number): void {
  checkLimit('placeholderDepth', depth, expansion.name, expansion.holder.origin);
  expansion.deepest = Math.max(expansion.deepest, depth);
}

/** Under a variable's name, anything but an index may be an unrelated, longer name. */
export function holdsCollection({ node, source }: Place): boolean {
  return source.variableNames ? node.children?.has('0') === true : node.children !== undefined;
}
