import { type Cursor, originOf, type Place, valuesAt, valuesUnder } from '../chain/cursor.js';
import type { PlaceholderError } from '../chain/resolver.js';
import type { Node } from '../chain/tree.js';
import type { IssueCode } from '../errors/config-error.js';
import type { Data } from '../formats/data.js';
import type { Property } from '../formats/property.js';
import { childName, isIndex } from '../names/property-name.js';
import type { Shape } from './shape.js';

/** An issue found while reading. It becomes a ConfigIssue later, once it is known which values are secret. */
export interface RawIssue {
  readonly code: IssueCode;
  readonly message: string;
  readonly origin?: string | undefined;
  /** The name that it is about, where that is not the reading's own. */
  readonly name?: string;
  readonly hints?: readonly string[];
  /** The message follows the value's text: `"abc" is not a number`. */
  readonly quotes?: boolean;
  readonly placeholder?: PlaceholderError;
  /** What stands where it does not belong, for a wrong shape or an unknown key. */
  readonly node?: Node;
}

/** What the chain holds for one part of a schema, converted but not yet validated. */
export interface Reading {
  readonly name: string;
  readonly shape: Shape;
  readonly cursor: Cursor;
  readonly depth: number;
  /** The input for zod. */
  value: unknown;
  isSet: boolean;
  issues: RawIssue[];
  /** Its value is not known before deployment. */
  deferred?: boolean;
  /** The single value that it came from, and that value's resolved text. */
  property?: Property;
  text?: string;
  /** The texts that a collection was parsed from. */
  containers?: Property[];
  children?: Map<string, Reading> | undefined;
  /** A written `null` is all that the sources say of it. */
  isNull?: boolean;
  /** What a `null` has removed here, and the places of entries or fields that came to nothing. */
  removed?: Cursor;
  /** The option that a union took. */
  chosen?: Reading | undefined;
}

/** What the reader of one kind of shape may ask of the binder. */
export interface Binder {
  read(name: string, shape: Shape, cursor: Cursor, parent?: Reading): Reading;
  /** Runs `task` as if no source had these values. */
  ignoring<T>(values: Iterable<Property>, task: () => T): T;
  isIgnored(node: Node): boolean;
  /** The values that the placeholders of this one name. */
  mentionedIn(property: Property): Property[];
  /** The resolved text, or nothing once the reading has been told why not. */
  textOf(property: Property, reading: Reading): string | undefined;
  /** The collection that the top value's sole placeholder names, if it does. */
  aliasOf(cursor: Cursor, wantsKeys?: boolean): Cursor | undefined;
  /** The place of the parts that `container`, the value at `place`, was parsed into. */
  partsOf(data: Data, container: Property, place: Place, reading: Reading): Place;
  /** Variables that belong to a longer name, and so are no entry of a map: `APP_TAGS_ENABLED` beside `app.tags`. */
  readonly claimed: Set<Node>;
}

export function* everyReading(reading: Reading): Generator<Reading> {
  yield reading;
  for (const child of reading.children?.values() ?? []) yield* everyReading(child);
}

export function someReading(reading: Reading, test: (reading: Reading) => unknown): boolean {
  if (test(reading)) return true;
  if (reading.children) for (const child of reading.children.values()) if (someReading(child, test)) return true;
  return false;
}

export function hasIssues(reading: Reading): boolean {
  return someReading(reading, ({ issues }) => issues.length > 0);
}

/** Whether zod has a value to check. An unknown key does not keep it from checking the known ones. */
export function isUsable({ issues, deferred }: Reading): boolean {
  return !deferred && issues.every(({ code }) => code === 'unknown-key');
}

export function isTransformed({ shape, chosen }: Reading): boolean {
  return shape.transforms === true || (chosen !== undefined && isTransformed(chosen));
}

export function wrongShape(reading: Reading, expected: string, found: string, node: Node): void {
  reading.issues.push({ code: 'shape', message: `expected ${expected}, found ${found}`, origin: originOf(node), node });
}

/** The values that a reading and its parts took or shadowed, with the texts that they were cut from. */
export function valuesRead(root: Reading): Set<Property> {
  const read = new Set<Property>();
  for (const reading of everyReading(root)) {
    const { cursor, issues, property, removed = [] } = reading;
    // A list shadows lower lists whole, and an issue has been reported already.
    const shadowed = isList(reading) ? cursor.slice(property ? 0 : 1) : [];
    const whole = [...(issues.some(({ code }) => code !== 'unknown-key') ? cursor : shadowed), ...removed];
    for (const value of [...valuesAt(cursor), ...whole.flatMap(({ node }) => valuesUnder(node))]) read.add(value);
  }
  for (const { container } of read) if (container) read.add(container);
  return read;
}

/**
 * The name that each value sets, whether it wins or is shadowed. Only a schema can tell that `DB_MAX_SIZE` is
 * `db.max-size` and not `db.max.size`. A value that is reached through a placeholder keeps its own name, and is left out.
 */
export function boundNames(roots: readonly Reading[]): Map<Property, string> {
  const names = new Map<Property, string>();
  const note = (property: Property | undefined, name: string) => {
    if (property && !names.has(property)) names.set(property, name);
  };
  for (const reading of roots.flatMap((root) => [...everyReading(root)])) {
    for (const { node, hops } of reading.cursor) {
      if (hops > 0) continue;
      note(node.property, reading.name);
      for (const item of isList(reading) ? (node.children?.values() ?? []) : []) {
        if (isIndex(item.key)) note(item.property, childName(reading.name, Number(item.key)));
      }
    }
  }
  return names;
}

function isList({ value, children }: Reading): boolean {
  return children !== undefined && (Array.isArray(value) || value instanceof Set);
}
