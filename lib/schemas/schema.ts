import type { Secret } from './secret-value.js';
import type { OutputOf, Schema } from './zod-internals.js';

/** What a schema binds to. */
export type Bound<S extends Schema> = DeepReadonly<OutputOf<S>>;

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
