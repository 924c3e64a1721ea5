import { type Chain, mentionedValues } from '../chain/chain.js';
import { type Cursor, isNull, type Place, valuesAt, valuesUnder } from '../chain/cursor.js';
import { PlaceholderError } from '../chain/resolver.js';
import type { Node } from '../chain/tree.js';
import { fail } from '../errors/config-error.js';
import { checkLimit, LIMITS } from '../errors/limits.js';
import type { Data } from '../formats/data.js';
import type { Property } from '../formats/property.js';
import { applyBlank, applyNull } from './empty-values.js';
import { readList } from './list-binder.js';
import { readMap } from './map-binder.js';
import { readObject } from './object-binder.js';
import { readPreprocessed } from './preprocess-binder.js';
import { type Binder, everyReading, isUsable, type Reading } from './reading.js';
import { readScalar } from './scalar-binder.js';
import type { Shape } from './shape.js';
import { readUnion } from './union-binder.js';
import { readUntyped } from './untyped-binder.js';
import { CANNOT_BE_ASYNC } from './zod-run.js';

// Fails every zod type, and is harmless to user code that sees it.
const NO_VALUE = Number.NaN;
// Unions read a value once for each option, and a placeholder may repeat a collection; both can multiply.
const READS_PER_VALUE = 4;
const ALIASED_READ_COST = 2;

/** Walks a shape and asks the chain for each part of it. One instance serves one bind. */
export class ChainBinder implements Binder {
  claimed = new Set<Node>();
  readonly #chain: Chain;
  #ignored: ReadonlySet<Property> = new Set();
  #reads = 0;
  #aliasedReads = 0;
  #aliasedCharacters = 0;

  constructor(chain: Chain) {
    this.#chain = chain;
  }

  read(name: string, shape: Shape, found: Cursor, parent?: Reading): Reading {
    if (parent?.shape.kind !== 'union') return this.#read(name, shape, found, parent);
    // A union reads the same variables for each of its options, and what one claims must not be lost to the next.
    const { claimed } = this;
    this.claimed = new Set(claimed);
    const reading = this.#read(name, shape, found, parent);
    this.claimed = claimed;
    return reading;
  }

  #read(name: string, shape: Shape, found: Cursor, parent?: Reading): Reading {
    // At once, since zod would start the function and drop its promise. Were that to reject, Node would end the process.
    if (shape.isAsync) fail({ code: 'invalid', name, message: CANNOT_BE_ASYNC });
    const visible = this.#visible(found, shape);
    const top = shape.nullable || shape.preprocess ? topValue(visible) : undefined;
    // To a field that can be null, YAML's `key:` says null too.
    const isNullHere = (place: Place) =>
      isNull(place) || (shape.nullable && top?.type === 'blank' && place.node.property === top);
    const nullAt = visible.findIndex(isNullHere);
    const cursor = nullAt < 0 ? visible : visible.slice(0, nullAt + 1);
    // The option of a union has its parent's name, and is no deeper.
    const depth = parent ? parent.depth + (name === parent.name ? 0 : 1) : 0;
    const reading: Reading = { name, shape, cursor, depth, value: undefined, isSet: false, issues: [] };
    this.#count(reading);

    const isSingleValue = top !== undefined && top.type !== 'list' && top.type !== 'map';
    // An object that must be there is read even where nothing is set, so that its fields get their defaults.
    const isAbsent = cursor.length === 0 && (shape.optional || shape.nullable);
    if (shape.preprocess && isSingleValue) readPreprocessed(reading, shape.preprocess, this);
    else if (!isAbsent) this.#dispatch(reading);

    const written = visible[nullAt]?.node.property;
    if (written) {
      applyNull(reading, written);
      reading.removed = [...(reading.removed ?? []), ...visible.slice(nullAt + 1)];
    }
    const blank = shape.optional || shape.nullable ? this.#blankIn(reading) : undefined;
    if (blank !== undefined) applyBlank(reading, blank);
    return settle(reading);
  }

  ignoring<T>(values: Iterable<Property>, task: () => T): T {
    const before = this.#ignored;
    this.#ignored = new Set([...before, ...values]);
    try {
      return task();
    } finally {
      this.#ignored = before;
    }
  }

  isIgnored(node: Node): boolean {
    return this.#ignored.size > 0 && valuesUnder(node).every((value) => this.#ignored.has(value));
  }

  mentionedIn(property: Property): Property[] {
    return mentionedValues(property, this.#chain);
  }

  textOf(property: Property, reading: Reading): string | undefined {
    try {
      const { text, deferred } = this.#chain.resolver.resolve(property);
      if (!deferred) return text;
      reading.deferred = true;
    } catch (error) {
      if (!(error instanceof PlaceholderError)) throw error;
      reading.issues.push({ code: 'placeholder', message: '', origin: property.origin, placeholder: error });
    }
    return undefined;
  }

  aliasOf([place]: Cursor, wantsKeys = false): Cursor | undefined {
    try {
      const { resolver } = this.#chain;
      return place && (wantsKeys ? resolver.keysNamedBy(place) : resolver.collectionNamedBy(place));
    } catch (error) {
      // Reading the value as text reports it.
      if (error instanceof PlaceholderError) return undefined;
      throw error;
    }
  }

  partsOf(data: Data, container: Property, place: Place, reading: Reading): Place {
    reading.containers = [...(reading.containers ?? []), container];
    return this.#chain.inner.placeOf(data, container, place, reading.name);
  }

  #visible(found: Cursor, shape: Shape): Cursor {
    const kept = this.#ignored.size > 0 ? found.filter(({ node }) => !this.isIgnored(node)) : found;
    // A default ranks above the platform's variables, and PWD is nobody's password.
    return shape.fallback || shape.isPreset || shape.secret ? kept.filter(({ isLookAlike }) => !isLookAlike) : kept;
  }

  /** The text that a reading comes from, if that is blank. A written `[]`, `{}` or `null` is no blank. */
  #blankIn(reading: Reading): string | undefined {
    const { property, isSet, children } = reading;
    if (!property || !isSet || children?.size || (property.type ?? 'blank') !== 'blank' || !isUsable(reading))
      return undefined;
    const { text } = this.#chain.resolver.resolve(property);
    return text.trim() === '' ? text : undefined;
  }

  #dispatch(reading: Reading): void {
    const { shape } = reading;
    if (shape.kind === 'scalar') readScalar(reading, shape, this);
    else if (shape.kind === 'object') readObject(reading, shape, this);
    else if (shape.kind === 'list') readList(reading, shape, this);
    else if (shape.kind === 'map') readMap(reading, shape, this);
    else if (shape.kind === 'union') readUnion(reading, shape, this);
    else readUntyped(reading, this);
  }

  #count({ name, cursor, depth }: Reading): void {
    if (depth > LIMITS.nesting.max) checkLimit('nesting', depth, name, valuesAt(cursor)[0]?.origin);
    const top = cursor[0];
    if (top?.hops) {
      this.#aliasedReads += ALIASED_READ_COST;
      this.#aliasedCharacters += top.node.property?.text.length ?? 0;
      checkLimit('characters', this.#aliasedCharacters, name);
    }
    checkLimit('values', Math.max(this.#aliasedReads, ++this.#reads / READS_PER_VALUE), name);
  }
}

function topValue(cursor: Cursor): Property | undefined {
  return cursor.find(({ node, source }) => node.property || !source.variableNames)?.node.property;
}

function settle(reading: Reading): Reading {
  const { shape } = reading;
  if (reading.issues.length > 0 || reading.deferred) {
    reading.isSet = true;
    if (!isUsable(reading) || shape.lenient) reading.value = NO_VALUE;
  } else if (!reading.isSet && (shape.optional || shape.nullable)) {
    reading.value = shape.optional ? undefined : null;
    // Blanks and nulls in its fields have been read, though they set nothing.
    const fields =
      reading.cursor.length > 0 ? [...everyReading(reading)].slice(1).filter(({ children }) => !children) : [];
    if (fields.length > 0)
      reading.removed = [
        reading.removed ?? [],
        ...fields.flatMap(({ cursor, removed = [] }) => [cursor, removed]),
      ].flat();
    reading.children = undefined;
  }
  if (shape.lenient) {
    // `catch()` forgives a bad value, but not a placeholder that nothing sets.
    for (const part of everyReading(reading)) part.issues = part.issues.filter(({ placeholder }) => placeholder);
  }
  return reading;
}
