import type { Property } from '../formats/property.js';
import { isVariableName, parseName } from '../names/property-name.js';
import { drawRandom } from '../sources/random.js';
import type { Source } from '../sources/source.js';
import { type Cursor, descend, exactChild, moveTo, rootOf } from './cursor.js';
import { Resolver } from './resolver.js';
import { Node } from './tree.js';

/** The `random.*` values drawn so far. Kept across refreshes, so that they stay the same. */
export type RandomValues = Map<string, Property>;

/** The sources in order of precedence, and the lookup of names in them. It does no I/O. */
export class Chain {
  readonly sources: readonly Source[];
  readonly root: Cursor;
  readonly resolver: Resolver;
  readonly #random: RandomValues;

  constructor(sources: readonly Source[], random: RandomValues = new Map()) {
    this.sources = sources;
    this.root = sources.map(rootOf);
    this.resolver = new Resolver((name, site) => this.findForPlaceholder(name, site));
    this.#random = random;
  }

  /** `site` tells apart the places that ask for a random value, each of which gets its own. */
  find(name: string, site = ''): Cursor {
    if (name === '') return this.root;
    const elements = parseName(name);
    if (!name.startsWith('random.')) return descend(this.root, elements);
    return this.root.flatMap((place) => {
      if (place.source.kind !== 'random') return descend([place], elements);
      const property = this.#draw(name, site);
      return property ? moveTo(place, leaf(property)) : [];
    });
  }

  /** `${PORT}` means that variable. Read relaxed, it would turn the common `port: ${PORT:80}` into a cycle. */
  findForPlaceholder(name: string, site = ''): Cursor {
    if (!isVariableName(name)) return this.find(name, site);
    return this.root.flatMap((place) => {
      if (!place.source.variableNames) return exactChild([place], name);
      const variables = variablesOf(place.source);
      const property = variables.get((place.source.variablePrefix ?? '') + name) ?? variables.get(name);
      return property ? moveTo(place, leaf(property)) : [];
    });
  }

  #draw(name: string, site: string): Property | undefined {
    const key = `${site} ${name}`;
    const text = this.#random.has(key) ? undefined : drawRandom(name);
    if (text !== undefined) this.#random.set(key, { path: [name], text, origin: name, literal: true });
    return this.#random.get(key);
  }
}

const variablesByName = new WeakMap<Source, Map<unknown, Property>>();

function variablesOf(source: Source): Map<unknown, Property> {
  const variables = variablesByName.get(source) ?? new Map(source.properties.map((each) => [each.path[0], each]));
  variablesByName.set(source, variables);
  return variables;
}

function leaf(property: Property): Node {
  const node = new Node('');
  node.property = property;
  return node;
}
