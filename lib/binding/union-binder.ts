import { type Cursor, valuesAt, valuesUnder } from '../chain/cursor.js';
import type { Node } from '../chain/tree.js';
import type { Property } from '../formats/property.js';
import { describeScalar } from './conversions.js';
import { fieldName } from './object-binder.js';
import { readOption, withoutOtherOptions } from './other-options.js';
import { type Binder, everyReading, hasIssues, isTransformed, isUsable, type Reading, someReading } from './reading.js';
import type { Field, Shape, UnionShape } from './shape.js';
import { fieldCursor, keyedPlaces } from './structure.js';
import { runSchema } from './zod-run.js';

export function readUnion(reading: Reading, shape: UnionShape, binder: Binder): void {
  const chosen = shape.discriminator
    ? byDiscriminator(reading, shape, shape.discriminator, binder)
    : firstThatFits(reading, shape, pickedByHighest(reading, preferred(shape.options, reading.cursor), binder), binder);
  if (!chosen) return;
  const { name: _name, shape: _shape, cursor: _cursor, depth: _depth, ...outcome } = chosen;
  Object.assign(reading, outcome, { chosen });
}

/**
 * The options that the higher sources leave open. Source by source, an option drops out if another reads more of what
 * has been said, unless that is already a whole value of it.
 */
function pickedByHighest(reading: Reading, all: readonly Shape[], binder: Binder): readonly Shape[] {
  const { name, cursor } = reading;
  const starts = startsOfSources(cursor);
  if (starts.length === 0) return all;
  // In `db: pg://${DB_HOST}` the variable is there for the placeholder, and DB_NAME may be for the field `dbName`.
  const forOthers = [
    ...valuesAt(cursor).flatMap((value) => binder.mentionedIn(value)),
    ...cursor.flatMap(({ node }) => claimedUnder(node, binder.claimed)),
  ];
  let options = withMatchingTag(reading, all, binder);
  for (const lower of starts) {
    if (options.length === 1) break;
    const higher = cursor.slice(0, lower);
    const attempts = binder.ignoring(forOthers, () =>
      options.map((option) => binder.read(name, option, higher, reading)),
    );
    const most = Math.max(...attempts.map(valuesIn));
    const isWhole = (attempt: Reading) => isValid(attempt) && !isFilledIn(attempt);
    options = attempts.filter((attempt) => valuesIn(attempt) === most || isWhole(attempt)).map(({ shape }) => shape);
  }
  return options;
}

function claimedUnder({ children }: Node, claimed: ReadonlySet<Node>): Property[] {
  return [...(children?.values() ?? [])].flatMap((node) =>
    claimed.has(node) ? valuesUnder(node) : claimedUnder(node, claimed),
  );
}

/** A literal or an enum that all the objects have is a discriminator in all but name. What it says, goes. */
function withMatchingTag(reading: Reading, options: readonly Shape[], binder: Binder): readonly Shape[] {
  const objects = options.filter((option) => option.kind === 'object');
  const isChoice = (shape: Shape) => shape.kind === 'scalar' && shape.scalar.type === 'choice';
  const keys = (objects[0]?.fields ?? []).map(({ key }) => key);
  const tags = keys.filter((key) =>
    objects.every((option) => tagFields(option, key).some(({ shape }) => isChoice(shape()))),
  );
  if (tags.length === 0 || objects.length < 2) return options;
  const refuting = objects.filter((option) => {
    const { children } = binder.read(reading.name, option, reading.cursor, reading);
    return tags.some((key) => children?.get(key)?.issues.length);
  });
  return refuting.length === objects.length
    ? options
    : options.filter((option) => !refuting.some((other) => other === option));
}

/** Where each source after the first begins in a cursor. */
function startsOfSources(cursor: Cursor): number[] {
  const sources = cursor.map(({ source }) => source.group ?? source);
  return sources.flatMap((source, index) => (index > 0 && source !== sources[index - 1] ? index : []));
}

/** Whoever writes `url:` or `url: null` does not ask for the option that needs a URL. */
const isEmptyField = (part: Reading, option: Reading) => part.isNull || (part !== option && part.text?.trim() === '');

/** How many values an attempt has found, valid or not. */
function valuesIn(attempt: Reading): number {
  const isValue = ({ isSet, children, issues }: Reading) =>
    isSet && !children?.size && issues.every(({ code }) => code !== 'shape');
  return [...everyReading(attempt)].filter((part) => isValue(part) && !isEmptyField(part, attempt)).length;
}

export const isValid = (attempt: Reading): boolean => attempt.isSet && !hasIssues(attempt) && fits(attempt);

/** An option may be valid with little of it written: an unset object is `{}`, and an empty field is `''` or null. */
function isFilledIn(attempt: Reading): boolean {
  return someReading(attempt, (part) => part.value !== undefined && (!part.isSet || isEmptyField(part, attempt)));
}

function firstThatFits(reading: Reading, union: UnionShape, options: readonly Shape[], binder: Binder) {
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

/** Options go in their order, but an unquoted `5`, `true`, `[]` or `{}` is first offered as what it looks like. */
export function preferred(options: readonly Shape[], cursor: Cursor): readonly Shape[] {
  const { type, text = '' } = valuesAt(cursor)[0] ?? {};
  const looksLike = type === 'boolean' || (type === 'number' && String(Number(text)) === text) ? type : undefined;
  const takesIt = (option: Shape) =>
    option.kind === 'scalar' && option.scalar.type.replace('integer', 'number') === looksLike;
  const top = cursor[0]?.node.property;
  const rank = (option: Shape): number => {
    if (option.kind === 'list') return Number(top?.type === 'map' || top?.text === '{}');
    if (option.kind === 'map') return Number(top?.type === 'list');
    const scalar = option.kind === 'scalar' ? option.scalar.type : undefined;
    if (scalar === 'string' && options.some(takesIt)) return 2;
    return scalar === 'boolean' && /^[01]$/.test(text) ? 1 : 0;
  };
  return options.toSorted((a, b) => rank(a) - rank(b));
}

/** Whether a schema accepts a reading, found without running a transform, which must run only once. */
function fits(reading: Reading): boolean {
  const { schema, optional, layers = [] } = reading.shape;
  if (reading.deferred) return true;
  if (schema && !someReading(reading, (part) => isTransformed(part) || part.deferred))
    return runSchema(schema, reading.value).ok;
  if (reading.chosen) return fits(reading.chosen);
  if (reading.children) return [...reading.children.values()].every(fits);
  if (reading.value === undefined || reading.value === null) return reading.value === null || optional === true;
  const input = layers.at(-1);
  return (
    reading.shape.preprocess !== undefined ||
    reading.shape.kind === 'any' ||
    !input ||
    runSchema(input, reading.value).ok
  );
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

function tagFields(option: Shape, key: string): Field[] {
  if (option.kind === 'union') return option.options.flatMap((inner) => tagFields(inner, key));
  return option.kind === 'object' ? option.fields.filter((field) => field.key === key) : [];
}
