import type { Property } from '../formats/property.js';
import { isIndex, isVariableName, parseName, relaxed } from '../names/property-name.js';
import { drawRandom, type Source } from '../sources/source.js';
import {
  type Cursor,
  descend,
  downToNull,
  exactChild,
  exactVariable,
  leafOf,
  moveTo,
  type Place,
  rootOf,
  rootsWithPrefix,
  valuesAt,
} from './cursor.js';
import { hasFlatNames, isFlatName } from './flat-names.js';
import { InnerValues } from './inner-values.js';
import { Resolver } from './resolver.js';
import { parseTemplate } from './template.js';

/** The `random.*` values drawn so far. Kept across refreshes, so that they stay the same. */
export type RandomValues = Map<string, Property>;

/** The sources in order of precedence, and the lookup of names in them. It does no I/O. */
export class Chain {
  readonly sources: readonly Source[];
  readonly root: Cursor;
  readonly resolver: Resolver;
  readonly inner: InnerValues;
  readonly #random: RandomValues;
  readonly #sourceRoots: Cursor;
  readonly #variablePrefix: string;
  readonly #stage: Cursor;
  #byOrigin: Map<string, Property> | undefined;

  constructor(sources: readonly Source[], random: RandomValues = new Map()) {
    this.sources = sources;
    this.#variablePrefix =
      sources.find(({ kind, variablePrefix }) => kind === 'variables' && variablePrefix)?.variablePrefix ?? '';
    const roots = sources.filter(({ kind, properties }) => properties.length > 0 || kind === 'random').map(rootOf);
    this.#sourceRoots = roots.filter(({ source }) => source.kind !== 'stage');
    this.#stage = exactChild(
      roots.filter(({ source }) => source.kind === 'stage'),
      'stage',
    );
    this.root = rootsWithPrefix(this.#sourceRoots, this.#variablePrefix);
    this.resolver = new Resolver(this);
    this.inner = new InnerValues(this.resolver);
    this.#random = random;
  }

  /** `site` tells apart the places that ask for a random value, each of which gets its own. */
  find(name: string, site = ''): Cursor {
    if (name === '') return this.root;
    if (!name.startsWith('random.')) return this.#descend(this.root, name);
    return this.root.flatMap((place) => {
      if (place.source.kind !== 'random') return this.#descend([place], name);
      const property = this.#draw(name, site);
      return property ? leafOf(place, property) : [];
    });
  }

  /** Also what is hidden: under a `null`, or in a list that one text has replaced. */
  findWithHidden(name: string): Cursor {
    return name === '' ? this.root : descend(this.root, parseName(name), (cursor) => this.inner.open(cursor));
  }

  /** The value of a name, and then all that it shadows. */
  candidates(name: string): Property[] {
    const found = valuesAt(this.find(name));
    return found.length === 0 ? found : [...new Set([...found, ...valuesAt(this.findWithHidden(name))])];
  }

  /** `${PORT}` means that variable. Read relaxed, it would turn the common `port: ${PORT:80}` into a cycle. */
  findForPlaceholder(name: string, site = ''): Cursor {
    // `stage: ${stage}` passes the stage on, and so does not set it.
    if (name === 'stage')
      return [...this.find(name).filter(({ node }) => node.property?.text !== '${stage}'), ...this.#stage];
    if (!isVariableName(name)) return this.find(name, site);
    return this.#sourceRoots.flatMap((place) => {
      if (!place.source.variableNames) return [...exactChild([place], name), ...this.#otherFlatSpellings(place, name)];
      // A .env file may write the prefix or leave it out.
      const prefixes = [place.source.variablePrefix ?? '', '', this.#variablePrefix];
      return prefixes.flatMap((prefix) => exactVariable(place, prefix + name)).slice(0, 1);
    });
  }

  /** The earlier lines of its .env file that were filled into a value. */
  linesIn({ filledFrom = [] }: Property): Property[] {
    if (filledFrom.length === 0) return [];
    this.#byOrigin ??= new Map(this.sources.flatMap(({ properties }) => properties.map((each) => [each.origin, each])));
    return filledFrom.flatMap((origin) => this.#byOrigin?.get(origin) ?? []);
  }

  #descend(from: Cursor, name: string): Cursor {
    const found = descend(from, parseName(name), (cursor, { bracketed, text }) =>
      bracketed && isIndex(text) ? this.inner.openList(downToNull(cursor)) : this.inner.open(downToNull(cursor)),
    );
    if (found.length < 2) return found;
    // What is set only at deployment is seldom JSON, so it answers for a name inside it only if nothing else does.
    const known = found.filter(({ node }) => !(node.isOpaque && node.property?.deferred));
    return known.length > 0 ? known : found;
  }

  /** `db_host` for `${DB_HOST}`. One word is no flat name: the `port` of a database's secret is not `${PORT}`. */
  #otherFlatSpellings(root: Place, name: string): Cursor {
    if (!hasFlatNames(root.source)) return [];
    return [...new Set([name, this.#variablePrefix + name])].flatMap((wanted) =>
      root.node
        .spelling(relaxed(wanted))
        .filter((node) => node.key !== name && node.key.toUpperCase() === wanted && isFlatName(node))
        .map((node) => moveTo(root, node)),
    );
  }

  #draw(name: string, site: string): Property | undefined {
    const key = `${site} ${name}`;
    const text = this.#random.has(key) ? undefined : drawRandom(name);
    if (text !== undefined) this.#random.set(key, { path: [name], text, origin: name, literal: true });
    return this.#random.get(key);
  }
}

/**
 * Every value that the placeholders of `property` could put into its text: those that win, those that are shadowed,
 * and those named in a default. Unlike resolving, this goes on past a placeholder that is not set.
 */
export function mentionedValues(property: Property, chain: Chain): Property[] {
  const inText = (text: string): Property[] =>
    parseTemplate(text).flatMap((part) => {
      if (typeof part === 'string') return [];
      const values = attempt(() => {
        const name = chain.resolver.resolve({ path: [], text: part.name, origin: property.origin }).text;
        return valuesAt(chain.findForPlaceholder(name));
      });
      return [...(values ?? []), ...(attempt(() => inText(part.fallback ?? '')) ?? [])];
    });
  return property.literal ? chain.linesIn(property) : inText(property.text);
}

/** For questions about a value that may be invalid. Binding it reports the issue. */
export function attempt<T>(task: () => T): T | undefined {
  try {
    return task();
  } catch {
    return undefined;
  }
}
