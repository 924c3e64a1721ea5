import { type Cursor, originOf, type Place } from '../chain/cursor.js';
import { asVariables } from '../chain/flat-names.js';
import { parseMapText } from '../formats/collection-text.js';
import { InlineError } from '../formats/inline.js';
import type { Property } from '../formats/property.js';
import { type Binder, type Reading, wrongShape } from './reading.js';

/**
 * The places whose keys merge into an object or map, highest first. Text that holds a map is parsed, and a
 * placeholder that names one is followed.
 */
export function keyedPlaces(reading: Reading, cursor: Cursor, binder: Binder, kind: 'an object' | 'a map'): Place[] {
  const places: Place[] = [];
  const visit = (place: Place): void => {
    const { node, source } = place;
    // What a higher source has already made a map may be anything further down.
    const isTop = !places.some((above) => !above.source.variableNames) && reading.problems.length === 0;
    if (node.children) {
      const isList = !source.variableNames && node.children.get('0')?.isItem && source.kind !== 'ssm';
      if (!isList || (kind === 'a map' && !node.endsKey)) places.push(place);
      else if (isTop) wrongShape(reading, kind, 'a list', originOf(node));
    }
    const { property } = node;
    if (!property) return;
    if (property.type === 'list' && kind === 'an object' && isTop) wrongShape(reading, kind, 'a list', property.origin);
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
    const allowPairs = kind === 'a map' && (!mayBeUnrelated || isPlainlyPairs);
    const data = parsed(reading, property, () => parseMapText(text, reading.name, allowPairs));
    if (data?.kind === 'map') {
      places.push(binder.partsOf(data, property, place, reading));
      if (data.entries.size === 0) markEmpty(reading, property);
    } else if (isTop && !mayBeUnrelated && reading.problems.length === 0) {
      wrongShape(reading, kind, data ? 'a list' : 'a single value', property.origin);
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
    reading.problems.push({ code: 'invalid', message: error.asFault(), origin: property.origin });
    return undefined;
  }
}
