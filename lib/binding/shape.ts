import type { Literal, Mark, Schema } from '../schemas/zod-internals.js';

/** Deferred, because a schema may contain itself. */
export type ShapeRef = () => Shape;

export interface Field {
  readonly key: string;
  readonly shape: ShapeRef;
}

export type Scalar =
  | { readonly type: 'string' | 'number' | 'integer' | 'bigint' | 'boolean' | 'date' }
  | { readonly type: 'choice'; readonly values: readonly Literal[]; readonly names?: Readonly<Record<string, Literal>> }
  | Exclude<Mark, { type: 'list' }>;

interface Traits {
  /** The schema that validates the value, wrappers included. `bindInto` has none. */
  readonly schema?: Schema;
  /** It may be left unset, because it is optional or has a default. */
  readonly optional?: boolean;
  readonly nullable?: boolean;
  readonly fallback?: () => unknown;
  /** `bindInto`: the object has a value here already. */
  readonly isPreset?: boolean;
  /** `catch()`: the schema replaces a bad value. */
  readonly lenient?: boolean;
  /** User code builds the result, so the result need not resemble the input. */
  readonly transforms?: boolean;
  /** What a transform gives, where a schema says so. */
  readonly output?: Shape | undefined;
  /** The schemas that the value goes through after this one. */
  readonly pipedInto?: readonly Shape[];
  /** The function of a `preprocess()`, which wants to see a single value as it is. */
  readonly preprocess?: Schema;
  readonly secret?: boolean;
  /** One of its refinements or transforms is an `async` function. */
  readonly isAsync?: boolean;
  /** The schemas that it is wrapped in, outermost first, for descriptions and bounds. */
  readonly layers?: readonly Schema[];
}

export type ScalarShape = Traits & { readonly kind: 'scalar'; readonly scalar: Scalar };
export type ObjectShape = Traits & {
  readonly kind: 'object';
  readonly fields: readonly Field[];
  readonly rest?: ShapeRef | undefined;
  readonly strict?: boolean;
  /** `defineEnv`: each field is a variable, and keeps its name as written. */
  readonly isEnv?: boolean;
};
export type ListShape = Traits & {
  readonly kind: 'list';
  /** The fixed items of a tuple. */
  readonly items?: readonly ShapeRef[];
  readonly rest?: ShapeRef | undefined;
  readonly separator?: string | RegExp | undefined;
  readonly isSet?: boolean;
};
export type MapShape = Traits & {
  readonly kind: 'map';
  readonly key?: ShapeRef;
  readonly value: ShapeRef;
  readonly isMap?: boolean;
};
export type UnionShape = Traits & {
  readonly kind: 'union';
  readonly options: readonly Shape[];
  readonly discriminator?: string | undefined;
};

export type UntypedShape = Traits & {
  readonly kind: 'any';
  /** The shape of its members, if that is not `ANY`. */
  readonly member?: ShapeRef;
};

/** What the binder needs to know of a schema. */
export type Shape = ScalarShape | ObjectShape | ListShape | MapShape | UnionShape | UntypedShape;

export const ANY: Shape = { kind: 'any' };
export const JSON_VALUE: Shape = { kind: 'any', nullable: true, member: () => JSON_VALUE };
export const TEXT: Shape = { kind: 'scalar', scalar: { type: 'string' } };

export const isEnvShape = (shape: Shape | undefined): boolean => shape?.kind === 'object' && shape.isEnv === true;

/** The shapes that a value may take: a union's options, or else the shape itself. */
export const optionsOf = (shape: Shape): readonly Shape[] =>
  shape.kind === 'union' ? shape.options.flatMap(optionsOf) : [shape];

export function partsOf(shape: Shape): Shape[] {
  if (shape.kind === 'union') return [...shape.options];
  if (shape.kind === 'map') return [shape.value()];
  if (shape.kind !== 'object' && shape.kind !== 'list') return [];
  const refs = shape.kind === 'object' ? shape.fields.map((field) => field.shape) : (shape.items ?? []);
  return [...refs, shape.rest].flatMap((ref) => ref?.() ?? []);
}

// A lazy schema may build a new schema at every level.
const MOST_SHAPES = 5000;
const secretHolders = new WeakMap<Shape, boolean>();

export function containsSecret(shape: Shape): boolean {
  let found = secretHolders.get(shape);
  if (found !== undefined) return found;
  const reached = new Set([shape]);
  for (const next of reached) {
    if (reached.size >= MOST_SHAPES) break;
    for (const part of [...partsOf(next), ...(next.pipedInto ?? [])]) reached.add(part);
  }
  found = [...reached].some((part) => part.secret);
  secretHolders.set(shape, found);
  return found;
}

/**
 * Whether all that is read for a shape is secret. Nobody can tell which part of its input a transform hands to a
 * later `secret()`, so that makes the whole input secret, unless the input marks its secret parts itself.
 */
export function isSecretField(shape: Shape): boolean {
  if (shape.secret) return true;
  return shape.pipedInto?.some(containsSecret) === true && !partsOf(shape).some(containsSecret);
}
