import { type Cursor, child, exactVariable, hasOnlyItems, type Place } from '../chain/cursor.js';
import { asVariables } from '../chain/flat-names.js';
import { exactVariableNode, treeOf } from '../chain/tree.js';
import { groupBy } from '../collections/groups.js';
import { InlineError, parseMapText } from '../formats/inline.js';
import type { Property } from '../formats/property.js';
import { relaxed, spellingDistance } from '../names/property-name.js';
import { type Binder, type Reading, wrongShape } from './reading.js';
import type { Field } from './shape.js';

/**
 * The places whose keys merge into an object or map, highest first. Text that holds a map is parsed, and a
 * placeholder that names one is followed.
 */
export function keyedPlaces(reading: Reading, cursor: Cursor, binder: Binder, kind: 'an object' | 'a map'): Place[] {
  const places: Place[] = [];
  const visit = (place: Place): void => {
    const { node, source } = place;
    // What a higher source has already made a map may be anything further down.
    const isMapAbove = reading.property?.type === 'map' || places.some((above) => !above.source.variableNames);
    const isTop = !isMapAbove && reading.issues.length === 0;
    // Untyped data has no schema to say that these numbers are keys.
    if (reading.shape.kind === 'any' && hasOnlyItems(place) && place !== cursor[0]) return;
    if (node.children) {
      const isList = !source.variableNames && node.children.get('0')?.isItem && source.kind !== 'ssm';
      if (!isList || (kind === 'a map' && !node.endsKey)) places.push(place);
      else if (isTop) wrongShape(reading, kind, 'a list', node);
    }
    const { property } = node;
    if (!property) return;
    if (property.type === 'list' && kind === 'an object' && isTop) wrongShape(reading, kind, 'a list', node);
    const alias = binder.aliasOf([place], true);
    if (alias) alias.forEach(visit);
    else visitText(place, property, isTop);
  };

  const visitText = (place: Place, property: Property, isTop: boolean): void => {
    const text = binder.textOf(property, reading)?.trim();
    if (text === '' && (kind === 'a map' || property.type === 'map')) markEmpty(reading, property);
    if (!text) return;
    const mayBeUnrelated = mayMeanSomethingElse(place, property, cursor);
    const isPlainlyPairs = !place.node.children && /^[\w.-]+\s*[:=]/.test(text);
    const allowPairs = kind === 'a map' && reading.shape.kind !== 'any' && (!mayBeUnrelated || isPlainlyPairs);
    const data = parsed(reading, property, () => parseMapText(text, reading.name, allowPairs));
    if (data?.kind === 'map') {
      places.push(binder.partsOf(data, property, place, reading));
      if (data.entries.size === 0) markEmpty(reading, property);
    } else if (isTop && !mayBeUnrelated && reading.issues.length === 0) {
      wrongShape(reading, kind, data ? 'a list' : 'a single value', place.node);
    }
  };

  cursor.forEach(visit);
  return places;
}

/** `USER=root` says nothing about the prefix `user`, and `a=1` may stand beside `a.b=2` or the flat `A_B=2`. */
function mayMeanSomethingElse({ node, source }: Place, { path }: Property, cursor: Cursor): boolean {
  if (!source.variableNames) {
    return node.children !== undefined || cursor.some((other) => other.source === asVariables(source));
  }
  return source.kind === 'platform' || !/[_.]/.test(path.join('.'));
}

function markEmpty(reading: Reading, property: Property): void {
  reading.isSet = true;
  reading.property ??= property;
}

export function parsed<T>(reading: Reading, property: Property, parse: () => T): T | undefined {
  try {
    return parse();
  } catch (error) {
    if (!(error instanceof InlineError)) throw error;
    reading.issues.push({ code: 'invalid', message: error.asIssueMessage(), origin: property.origin });
    return undefined;
  }
}

/** The keys of an object's fields, by the form in which all their spellings are equal. */
type Spellings = ReadonlyMap<string, readonly string[]>;

const spellingsByFields = new WeakMap<readonly Field[], Spellings>();

/** Where the sources hold a field. What is spelled more like one of its `siblings` is left to that one. */
export function fieldCursor(places: Cursor, { key }: Field, siblings: readonly Field[] = []): Cursor {
  if (key.includes('.')) {
    const nested = (place: Place) => key.split('.').reduce<Cursor>((at, step) => child(at, step), [place]);
    return places.flatMap((place) => [...child([place], key), ...nested(place)]);
  }
  const spellings = spellingsOf(siblings);
  // The flat name `db_host` is no part of `db` where there is a field `dbHost`.
  const found = child(places, key, (flatName) => spellings.has(relaxed(flatName)));
  const alike = spellings.get(relaxed(key)) ?? [];
  if (alike.length < 2) return found;

  const distance = ({ node, source }: Place, name: string): number => {
    if (!source.variableNames) return spellingDistance(node.key, name);
    return places.some((parent) => exactVariableNode(parent.node, name) === node) ? 0 : 1;
  };
  return found.filter((place) => alike.every((other) => distance(place, key) <= distance(place, other)));
}

/**
 * The same for a field of `defineEnv`, from the roots of the sources. Code reads that one variable, so it counts even
 * without the `envPrefix`, and a variable that only looks like it, as HOSTNAME does HOST_NAME, does not.
 */
export function envFieldCursor(roots: Cursor, field: Field, siblings: readonly Field[] = []): Cursor {
  return roots.flatMap((root) => {
    const { node, source } = root;
    const inAnySpelling = fieldCursor([root], field, siblings);
    if (!source.variableNames) return inAnySpelling.filter((place) => !place.source.variableNames);
    const isBelowPrefix = node !== treeOf(source);
    if (isBelowPrefix) return inAnySpelling;
    return [...exactVariable(root, field.key), ...(source.variablePrefix ? inAnySpelling : [])];
  });
}

function spellingsOf(fields: readonly Field[]): Spellings {
  const spellings =
    spellingsByFields.get(fields) ??
    groupBy(
      fields.map(({ key }) => key),
      relaxed,
    );
  spellingsByFields.set(fields, spellings);
  return spellings;
}
