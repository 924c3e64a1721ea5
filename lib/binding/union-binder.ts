import type { Cursor } from '../chain/cursor.js';
import { describeScalar } from './conversions.js';
import { fieldName } from './object-binder.js';
import { pickedByHighest, preferred, startsOfSources, tagFields } from './option-choice.js';
import { fits, isFilledIn, isValid, valuesIn } from './option-fit.js';
import { readOption, withoutOtherOptions } from './other-options.js';
import { type Binder, everyReading, isUsable, type Reading } from './reading.js';
import type { Shape, UnionShape } from './shape.js';
import { fieldCursor, keyedPlaces } from './structure.js';

export function readUnion(reading: Reading, shape: UnionShape, binder: Binder): void {
  const chosen = shape.discriminator
    ? byDiscriminator(reading, shape, shape.discriminator, binder)
    : firstThatFits(reading, shape, binder);
  if (!chosen) return;
  const { name: _name, shape: _shape, cursor: _cursor, depth: _depth, ...outcome } = chosen;
  Object.assign(reading, outcome, { chosen });
}

function firstThatFits(reading: Reading, union: UnionShape, binder: Binder): Reading | undefined {
  const options = pickedByHighest(reading, preferred(union.options, reading.cursor), binder);
  const lower = reading.cursor.slice(startsOfSources(reading.cursor)[0] ?? reading.cursor.length);
  const plain: Reading[] = [];
  let best: Reading | undefined;
  for (const option of options) {
    const attempt = readOption(option, reading, union, lower, binder);
    if (isValid(attempt) && (!best || valuesIn(attempt) > valuesIn(best))) best = attempt;
    if (best && !isFilledIn(best)) break;
    plain.push(attempt);
  }
  if (best) return best;
  const attempts = plain.map((attempt) => withoutOtherOptions(attempt, reading, union, lower, binder));
  const unset = attempts.filter((attempt) => !attempt.isSet);
  const set = attempts.filter((attempt) => attempt.isSet);
  const withDefaults = () => unset.find((attempt) => attempt.value !== undefined && fits(attempt));
  if (set.length === 0) return withDefaults();
  return set.find(isValid) ?? closestMiss(set, union.options, withDefaults);
}

/** Nothing fits, so the issue is reported for the option that came closest. */
function closestMiss(set: readonly Reading[], options: readonly Shape[], withDefaults: () => Reading | undefined) {
  const sizeOf = (attempt: Reading) => [...everyReading(attempt)].filter((part) => part.isSet && isUsable(part)).length;
  const closest = set.filter(isUsable).sort((a, b) => sizeOf(b) - sizeOf(a))[0];
  if (closest) return closest;
  const unreadable = set.find(({ issues }) => issues.some(({ placeholder }) => placeholder));
  const unconverted = set.find(({ issues }) => issues[0]?.quotes);
  if (unreadable) return unreadable;
  if (!unconverted) return withDefaults() ?? set[0];
  unconverted.issues = [
    {
      code: 'invalid',
      message: `is not ${describeOptions(options)}`,
      origin: unconverted.property?.origin,
      quotes: true,
    },
  ];
  return unconverted;
}

function describeOptions(options: readonly Shape[]): string {
  const choices = options.flatMap((option) =>
    option.kind === 'scalar' && option.scalar.type === 'choice' ? option.scalar.values : [],
  );
  const others = options.flatMap((option) => {
    if (option.kind === 'union') return describeOptions(option.options);
    if (option.kind !== 'scalar')
      return { object: 'an object', list: 'a list', map: 'a map', any: 'a value' }[option.kind];
    return option.scalar.type === 'choice' ? [] : describeScalar(option.scalar);
  });
  return [
    ...new Set(others),
    ...(choices.length > 0 ? [describeScalar({ type: 'choice', values: choices })] : []),
  ].join(' or ');
}

function byDiscriminator(reading: Reading, union: UnionShape, key: string, binder: Binder): Reading | undefined {
  const probe: Reading = { ...reading, issues: [] };
  const places = keyedPlaces(probe, reading.cursor, binder, 'an object');
  if (!isUsable(probe)) return probe;
  const name = fieldName(reading.name, key);
  const tags = union.options.flatMap((option) =>
    tagFields(option, key).map((field) => ({
      option,
      tag: binder.read(name, field.shape(), fieldCursor(places, field), reading),
    })),
  );
  const matches = tags.filter(({ tag }) => isUsable(tag) && (tag.isSet || tag.shape.optional));
  const match = matches.find(({ tag }) => tag.value === tag.text) ?? matches[0];
  if (match) {
    const attempt = binder.read(reading.name, match.option, reading.cursor, reading);
    const chosen = withoutOtherOptions(attempt, reading, union, below(match.tag, places), binder);
    // zod picks the option by the tag before it applies any default.
    if (!match.tag.isSet && match.tag.shape.fallback && isUsable(chosen))
      Object.assign(chosen.value as object, { [key]: match.tag.shape.fallback() });
    return chosen;
  }

  const tag = tags[0]?.tag;
  if (!tag) return undefined;
  const expected = describeOptions(tags.map((each) => each.tag.shape));
  tag.issues = tag.issues.map((issue) => (issue.quotes ? { ...issue, message: `is not ${expected}` } : issue));
  const isSet = tag.isSet || places.some(({ source }) => !source.variableNames);
  return { ...probe, value: {}, isSet, children: new Map([[key, tag]]) };
}

/** The places below the one that sets a tag. */
function below({ cursor, property }: Reading, places: Cursor): Cursor {
  const source = cursor.find(({ node }) => property && node.property === property)?.source;
  const at = places.findLastIndex((place) => place.source.properties === source?.properties);
  return at < 0 ? [] : places.slice(at + 1);
}
