// Which options of a plain union are tried, and in what order.
import { type Cursor, valuesAt, valuesUnder } from '../chain/cursor.js';
import type { Node } from '../chain/tree.js';
import type { Property } from '../formats/property.js';
import { isFilledIn, isValid, valuesIn } from './option-fit.js';
import type { Binder, Reading } from './reading.js';
import type { Field, Shape } from './shape.js';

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

/**
 * The options that the higher sources leave open. Source by source, an option drops out if another reads more of what
 * has been said, unless that is already a whole value of it.
 */
export function pickedByHighest(reading: Reading, all: readonly Shape[], binder: Binder): readonly Shape[] {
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
export function startsOfSources(cursor: Cursor): number[] {
  const sources = cursor.map(({ source }) => source.group ?? source);
  return sources.flatMap((source, index) => (index > 0 && source !== sources[index - 1] ? index : []));
}

export function tagFields(option: Shape, key: string): Field[] {
  if (option.kind === 'union') return option.options.flatMap((inner) => tagFields(inner, key));
  return option.kind === 'object' ? option.fields.filter((field) => field.key === key) : [];
}
