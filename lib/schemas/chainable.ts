import * as z from 'zod/v4-mini';
import { isSecret } from './secret-value.js';

type Params = string | z.core.$ZodCustomParams;
type Value<T> = Exclude<z.output<T>, undefined>;

/**
 * A `zod/mini` schema with the methods that users of full zod expect. Building on full zod would put its 90 KB
 * into every function that chose `zod/mini`. `Text` is what `default()` takes besides a bound value.
 */
export type Chainable<T extends z.ZodMiniType, Text = never> = T & Methods<T, Text>;

export interface Methods<T extends z.ZodMiniType, Text> {
  optional(): Chainable<z.ZodMiniOptional<T>, Text>;
  nullable(): Chainable<z.ZodMiniNullable<T>, Text>;
  nullish(): Chainable<z.ZodMiniOptional<z.ZodMiniNullable<T>>, Text>;
  default(value: Value<T> | Text | (() => Value<T> | Text)): Chainable<z.ZodMiniDefault<T>>;
  prefault(value: Exclude<z.input<T>, undefined>): Chainable<z.ZodMiniPrefault<T>>;
  catch(value: z.output<T>): Chainable<z.ZodMiniCatch<T>>;
  array(): Chainable<z.ZodMiniArray<T>>;
  or<U extends z.core.$ZodType>(other: U): Chainable<z.ZodMiniUnion<readonly [T, U]>>;
  pipe<U extends z.core.$ZodType>(next: U): Chainable<z.ZodMiniPipe<T, U>>;
  transform<Out>(
    change: (value: z.output<T>) => Out,
  ): Chainable<z.ZodMiniPipe<T, z.ZodMiniTransform<Out, z.output<T>>>>;
  refine(test: (value: z.output<T>) => unknown, params?: Params): this;
  /** Bounds a number, or the length of a list or secret. */
  min(minimum: number, message?: string): this;
  max(maximum: number, message?: string): this;
  positive(message?: string): this;
  nonnegative(message?: string): this;
  nonempty(message?: string): this;
  readonly(): this;
  describe(description: string): this;
  meta(metadata: z.core.GlobalMeta): this;
}

/** `readsText` says that the schema accepts its own output as well as text, so a default can pass through it. */
export function chainable<T extends z.ZodMiniType, Text = never>(schema: T, readsText = false): Chainable<T, Text> {
  const base: z.ZodMiniType = schema;
  const check = base.check.bind(base);
  const same = (next: z.ZodMiniType) => chainable(next, readsText);
  const meta = (metadata: z.core.GlobalMeta) => {
    const copy = base.clone();
    z.globalRegistry.add(copy, metadata);
    return same(copy);
  };
  const methods = {
    check: (...checks: Parameters<typeof check>) => same(check(...checks)),
    optional: () => same(z.optional(base)),
    nullable: () => same(z.nullable(base)),
    nullish: () => same(z.optional(z.nullable(base))),
    default: (value: never) => chainable(readsText ? z.prefault(base, value) : z._default(base, value)),
    prefault: (value: never) => chainable(z.prefault(base, value)),
    catch: (value: never) => chainable(z.catch(base, value)),
    array: () => chainable(z.array(base)),
    or: (other: z.core.$ZodType) => chainable(z.union([base, other])),
    pipe: (next: z.core.$ZodType) => chainable(z.pipe(base, next)),
    transform: (change: (value: unknown) => unknown) => chainable(z.pipe(base, z.transform(change))),
    refine: (test: (value: unknown) => unknown, params?: Params) => same(check(z.refine(test, params))),
    min: (minimum: number, message?: string) => same(check(bound('minimum', minimum, true, message))),
    max: (maximum: number, message?: string) => same(check(bound('maximum', maximum, true, message))),
    positive: (message?: string) => same(check(bound('minimum', 0, false, message))),
    nonnegative: (message?: string) => same(check(bound('minimum', 0, true, message))),
    nonempty: (message?: string) => same(check(bound('minimum', 1, true, message))),
    readonly: () => base,
    describe: (description: string) => meta({ description }),
    meta,
    // As in full zod. Before 4.1.13, the tools cannot see the registry of the zod that is bundled with the schema.
    get description() {
      return z.globalRegistry.get(base)?.description;
    },
  } satisfies Record<keyof Methods<T, Text> | 'check' | 'description', unknown>;
  return Object.defineProperties(schema, Object.getOwnPropertyDescriptors(methods)) as Chainable<T, Text>;
}

function bound(
  side: 'minimum' | 'maximum',
  limit: number,
  inclusive: boolean,
  message?: string,
): z.core.CheckFn<unknown> {
  return ({ value, issues }) => {
    const measured = isSecret(value) ? value.reveal() : value;
    const size = typeof measured === 'string' || Array.isArray(measured) ? measured.length : measured;
    if (typeof size !== 'number' || (size === limit ? inclusive : size > limit === (side === 'minimum'))) return;
    const issue = {
      origin: Array.isArray(measured) ? 'array' : typeof measured,
      inclusive,
      input: value,
      message,
      continue: true,
    };
    issues.push(
      side === 'minimum'
        ? { ...issue, code: 'too_small', minimum: limit }
        : { ...issue, code: 'too_big', maximum: limit },
    );
  };
}
