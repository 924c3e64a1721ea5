import { type Cursor, hasOnlyItems, valuesAt, valuesUnder } from '../chain/cursor.js';
import type { Property } from '../formats/property.js';
import { type Binder, everyReading, hasIssues, isUsable, type Reading } from './reading.js';
import { optionsOf, type Shape, type UnionShape } from './shape.js';

export const isPairs = ({ text }: Property): boolean => /^[^{$][^:=]*[:=]/.test(text.trim());

/** Reads one option of a union. A map could take a lower `localhost:5432`, or a list's indexes, for keys of its own. */
export function readOption(option: Shape, parent: Reading, union: UnionShape, lower: Cursor, binder: Binder): Reading {
  const read = () => binder.read(parent.name, option, parent.cursor, parent);
  if (option.kind !== 'map') return read();
  const takes = (wanted: Shape['kind']) => optionsOf(union).some(({ kind }) => kind === wanted);
  const texts = takes('scalar') ? valuesAt(lower).filter(isPairs) : [];
  const items = takes('list') ? lower.filter(hasOnlyItems).flatMap(({ node }) => valuesUnder(node)) : [];
  return binder.ignoring([...texts, ...items], read);
}

/**
 * Reads a union's option again, without what the `lower` sources wrote for its other options and it cannot take. A value
 * that no option can take is still an issue.
 */
export function withoutOtherOptions(
  attempt: Reading,
  parent: Reading,
  union: UnionShape,
  lower: Cursor,
  binder: Binder,
): Reading {
  if (lower.length === 0 || !hasIssues(attempt)) return attempt;
  const { name } = parent;
  const others = optionsOf(union).filter((option) => option !== attempt.shape);
  const readings = lower.flatMap((place) => others.map((option) => binder.read(name, option, [place], parent)));
  const known = new Set(readings.flatMap(valuesTaken));
  // A bad value is excused only if all of its source is of another option.
  const valid = new Set(readings.filter((other) => [...everyReading(other)].every(isUsable)).flatMap(valuesTaken));

  const foreignIn = (current: Reading): Property[] =>
    [...everyReading(current)].flatMap(({ issues, property }) =>
      issues.flatMap(({ code, node }) => {
        const values = node ? valuesUnder(node) : [property ?? []].flat();
        return values.every((value) => (code === 'unknown-key' ? known : valid).has(value)) ? values : [];
      }),
    );
  // Without one source's value, the next one's may show.
  const retry = (current: Reading, ignored: ReadonlySet<Property>): Reading => {
    const more = new Set([...ignored, ...foreignIn(current)]);
    if (more.size === ignored.size) return current;
    return retry(
      binder.ignoring(more, () => readOption(attempt.shape, parent, union, lower, binder)),
      more,
    );
  };
  return retry(attempt, new Set());
}

/** The values that stand where an option has a part for them. */
export function valuesTaken(option: Reading): Property[] {
  const inPlace = [...everyReading(option)].filter(({ issues }) => issues.every(({ code }) => code !== 'shape'));
  return inPlace.flatMap(({ cursor, removed = [] }) => valuesAt([...cursor, ...removed]));
}
