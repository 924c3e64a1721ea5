import { fail } from '../errors/config-error.js';
import type { Secret } from './secret-value.js';
import type { DataSizeUnit, DurationUnit } from './units.js';

/** Any zod 4 schema, from any copy of `zod` or `zod/mini`. */
export interface Schema<Output = unknown> {
  readonly _zod: { readonly output: Output; readonly def: { readonly type: string } };
}

/** What a schema binds to. */
export type Bound<S extends Schema> = DeepReadonly<S['_zod']['output']>;

type Callable = (...args: never[]) => unknown;
type Primitive = string | number | bigint | boolean | symbol | null | undefined;
type MethodsOf<T> = { [K in keyof T]-?: 0 extends 1 & T[K] ? never : T[K] extends Callable ? K : never }[keyof T];

/** Data becomes readonly at every depth. An object with methods, such as a client that a transform built, is kept. */
export type DeepReadonly<T> = unknown extends T
  ? T
  : T extends Primitive | Callable | Date | Secret
    ? T
    : T extends ReadonlyMap<infer K, infer V>
      ? ReadonlyMap<K, DeepReadonly<V>>
      : T extends ReadonlySet<infer V>
        ? ReadonlySet<DeepReadonly<V>>
        : T extends readonly (infer Item)[]
          ? Item[] extends T
            ? readonly DeepReadonly<Item>[]
            : { readonly [K in keyof T]: DeepReadonly<T[K]> }
          : [MethodsOf<T>] extends [never]
            ? { readonly [K in keyof T]: DeepReadonly<T[K]> }
            : T;

/** How our helpers tell the binder what they are. It sits on `_zod.def`, which survives zod's cloning. */
export type Mark =
  | { readonly type: 'duration'; readonly unit: DurationUnit }
  | { readonly type: 'dataSize'; readonly unit: DataSizeUnit }
  | { readonly type: 'secret' }
  | { readonly type: 'list'; readonly separator: string | RegExp };

export function isSchema(value: unknown): value is Schema {
  return typeof (value as Partial<Schema> | undefined)?._zod?.def?.type === 'string';
}

/** Throws unless `value` is a schema that can be bound. `name` is the function or argument that was given it. */
export function checkSchema(value: unknown, name: string): void {
  if (isSchema(value)) return;
  const isZod3 = typeof (value as { _def?: { typeName?: unknown } } | undefined)?._def?.typeName === 'string';
  if (!isZod3) fail({ code: 'option', name, message: 'must be a zod 4 schema' });
  fail({ code: 'option', name, message: 'is a zod 3 schema', hints: ["write: import * as z from 'zod/v4'"] });
}
