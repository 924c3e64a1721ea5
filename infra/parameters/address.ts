import type { Shape } from '../../lib/binding/shape.js';
import { shapeOf } from '../../lib/binding/shape-of.js';
import type { Declaration } from '../../lib/environment/declarations.js';
import {
  elementsOf,
  isIndex,
  isWord,
  kebabCase,
  parseName,
  relaxed,
  type Segment,
} from '../../lib/names/property-name.js';

/** What a name means to the schemas, whichever way it is spelled. */
export interface Address {
  /** Fields in kebab-case, map keys as they are, list indexes as numbers. */
  readonly path: readonly Segment[];
  /** Equal for all spellings of one property. */
  readonly id: string;
  /** The outermost list that it is, or is in. */
  readonly listId: string | undefined;
}

interface Step {
  readonly text: string;
  readonly isItem: boolean;
  /** It follows a dot inside one key of a nested document. */
  readonly continuesKey: boolean;
}

interface Match {
  readonly path: Segment[];
  /** How many steps the schema accounted for. */
  readonly known: number;
  readonly listDepth: number | undefined;
}

export const idOf = (path: readonly Segment[]): string =>
  elementsOf(path)
    .map(({ text }) => text)
    .join('.');

export function addressOf(written: readonly Segment[], definitions: Iterable<Declaration>): Address {
  const steps = written.flatMap((segment, level) =>
    elementsOf([segment]).map(({ text, bracketed }, index) => ({
      text,
      isItem: bracketed && isIndex(text),
      continuesKey: level > 0 && index > 0 && !bracketed,
    })),
  );
  const matches = [...definitions].map(({ prefix, schema }) => {
    const shape = (prefix ? parseName(prefix) : []).reduceRight<Shape>(
      (inner, { text }) => ({ kind: 'object', fields: [{ key: text, shape: () => inner }] }),
      shapeOf(schema),
    );
    return match(steps, shape);
  });
  const { path, listDepth } = best(matches) ?? asWritten(steps);
  return { path, id: idOf(path), listId: listDepth === undefined ? undefined : idOf(path.slice(0, listDepth)) };
}

function best(matches: Match[]): Match | undefined {
  return matches.sort(
    (a, b) => b.known - a.known || Number(a.listDepth === undefined) - Number(b.listDepth === undefined),
  )[0];
}

function match(steps: readonly Step[], shape: Shape): Match {
  if (shape.kind === 'union') return best(shape.options.map((option) => match(steps, option))) ?? asWritten(steps);
  const [first] = steps;
  if (!first) return { path: [], known: 0, listDepth: shape.kind === 'list' ? 0 : undefined };
  const into = (segment: Segment, taken: number, inner: Shape): Match => {
    const { path, known, listDepth } = match(steps.slice(taken), inner);
    return {
      path: [segment, ...path],
      known: known + taken,
      listDepth: typeof segment === 'number' ? 0 : listDepth === undefined ? listDepth : listDepth + 1,
    };
  };
  if (shape.kind === 'list' && isIndex(first.text)) {
    const item = shape.items?.[Number(first.text)] ?? shape.rest;
    if (item) return into(Number(first.text), 1, item());
  }
  const fields = shape.kind === 'object' ? shape.fields : [];
  const field =
    fields.find(({ key }) => key === first.text) ?? fields.find(({ key }) => relaxed(key) === relaxed(first.text));
  if (field) return into(isWord(field.key) ? kebabCase(field.key) : keySegment(field.key, false), 1, field.shape());
  const value = shape.kind === 'map' ? shape.value() : shape.kind === 'object' ? shape.rest?.() : undefined;
  if (!value) return asWritten(steps);
  const taken = keyLength(steps, value);
  const key = steps
    .slice(0, taken)
    .map(({ text }) => text)
    .join('.');
  return into(keySegment(key, value.kind !== 'map' && value.kind !== 'any'), taken, value);
}

/** How many steps a map's key takes. It mirrors how the binder finds keys. */
function keyLength(steps: readonly Step[], value: Shape): number {
  const until = (ends: (step: Step) => boolean) => {
    const end = steps.findIndex((step, index) => index > 0 && ends(step));
    return end < 0 ? steps.length : end;
  };
  if (value.kind === 'scalar') return steps.length;
  if (value.kind === 'list') return until(({ text }) => isIndex(text));
  if (value.kind === 'object')
    return until(
      ({ text, continuesKey }) => !continuesKey || value.fields.some(({ key }) => relaxed(key) === relaxed(text)),
    );
  return isWord(steps[0]?.text ?? '') ? 1 : until(({ continuesKey }) => !continuesKey);
}

/** Brackets keep a key whole. No parameter name can hold them, so only a packed document can. */
function keySegment(key: string, mayHaveDots: boolean): string {
  const isPlain = (mayHaveDots ? key.split('.') : [key]).every((part) => isWord(part) && !/_\d+_$/.test(part));
  return isPlain ? key : `[${key}]`;
}

function asWritten(steps: readonly Step[]): Match {
  const firstItem = steps.findIndex(({ isItem }) => isItem);
  return {
    path: steps.map(({ text, isItem }) => (isItem ? Number(text) : keySegment(text, false))),
    known: 0,
    listDepth: firstItem < 0 ? undefined : firstItem,
  };
}
