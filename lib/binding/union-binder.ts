import { type Cursor, valuesAt } from '../chain/cursor.js';
import { describeScalar } from './conversions.js';
import { fieldName } from './object-binder.js';
import { type Binder, everyReading, hasIssues, isTransformed, isUsable, type Reading, someReading } from './reading.js';
import type { Field, Shape, UnionShape } from './shape.js';
import { fieldCursor, keyedPlaces } from './structure.js';
import { runSchema } from './zod-run.js';

export function readUnion(reading: Reading, shape: UnionShape, binder: Binder): void {
  const chosen = shape.discriminator
    ? byDiscriminator(reading, shape, shape.discriminator, binder)
    : firstThatFits(reading, shape, binder);
  if (!chosen) return;
  const { name: _name, shape: _shape, cursor: _cursor, depth: _depth, ...outcome } = chosen;
  Object.assign(reading, outcome, { chosen });
}

function firstThatFits(reading: Reading, { options }: UnionShape, binder: Binder): Reading | undefined {
  const attempts: Reading[] = [];
  for (const option of preferred(options, reading.cursor)) {
    const attempt = binder.read(reading.name, option, reading.cursor, reading);
    if (attempt.isSet && !hasIssues(attempt) && fits(attempt)) return attempt;
    attempts.push(attempt);
  }
  const unset = attempts.filter((attempt) => !attempt.isSet);
  const set = attempts.filter((attempt) => attempt.isSet);
  const withDefaults = () => unset.find((attempt) => attempt.value !== undefined && fits(attempt));
  return set.length === 0 ? withDefaults() : closestMiss(set, options, withDefaults);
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

/** Options go in their order, but an unquoted `5` or `true` is first offered as what it looks like. */
function preferred(options: readonly Shape[], cursor: Cursor): readonly Shape[] {
  const { type, text = '' } = valuesAt(cursor)[0] ?? {};
  const looksLike = type === 'boolean' || (type === 'number' && String(Number(text)) === text) ? type : undefined;
  const takesIt = (option: Shape) =>
    option.kind === 'scalar' && option.scalar.type.replace('integer', 'number') === looksLike;
  const rank = (option: Shape): number => {
    const type = option.kind === 'scalar' ? option.scalar.type : undefined;
    if (type === 'string' && options.some(takesIt)) return 2;
    return type === 'boolean' && /^[01]$/.test(text) ? 1 : 0;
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
  return reading.shape.takesText || reading.shape.kind === 'any' || !input || runSchema(input, reading.value).ok;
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

function byDiscriminator(reading: Reading, { options }: UnionShape, key: string, binder: Binder): Reading | undefined {
  const probe: Reading = { ...reading, issues: [] };
  const places = keyedPlaces(probe, reading.cursor, binder, 'an object');
  if (!isUsable(probe)) return probe;
  const name = fieldName(reading.name, key);
  const tags = options.flatMap((option) =>
    tagFields(option, key).map((field) => ({
      option,
      tag: binder.read(name, field.shape(), fieldCursor(places, field), reading),
    })),
  );
  const matches = tags.filter(({ tag }) => isUsable(tag) && (tag.isSet || tag.shape.optional));
  const match = matches.find(({ tag }) => tag.value === tag.text) ?? matches[0];
  if (match) {
    const chosen = binder.read(reading.name, match.option, reading.cursor, reading);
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

function tagFields(option: Shape, key: string): Field[] {
  if (option.kind === 'union') return option.options.flatMap((inner) => tagFields(inner, key));
  return option.kind === 'object' ? option.fields.filter((field) => field.key === key) : [];
}
