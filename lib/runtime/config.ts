import { declarations } from '../environment/declarations.js';
import { fail } from '../errors/config-error.js';
import type { Bound } from '../schemas/schema.js';
import { checkSchema, type Schema } from '../schemas/zod-internals.js';
import { DEFINITION, type Definition } from './definition.js';
import { checkEnvSchema } from './env-schema.js';
import { isLambda } from './find-layer.js';
import { demandRecent, refreshOlderRuntime } from './older-runtime.js';
import type { Listener } from './runtime.js';
import type { RuntimeOptions } from './settings.js';
import { findLayer, sharedRuntime } from './shared.js';
import type { Status } from './status.js';

export interface Config<T> {
  /** The bound config. It stays the same object until a value in it changes. */
  get(): Promise<T>;
  /**
   * The config as it was last loaded, by the preload or by a `get()`. It starts no load, and throws before the first.
   *
   * @example
   * const pool = new Pool({ host: database.current().host });
   */
  current(): T;
  /**
   * Reloads now, and gives the config. A call within a second of the last one first waits out that second. If the
   * reload fails, the last good config is given, with a warning.
   *
   * @example
   * if (isBadPassword(error)) return connect(await database.refresh());
   */
  refresh(): Promise<T>;
  /** Which version of the stage's values is being served. It starts no load, and is the same for every config. */
  status(): Status;
  /** Calls `listener` when a refresh changes this config. Returns a function that unsubscribes. */
  onChange(listener: (next: T, previous: T) => unknown): () => void;
}

/**
 * Declares the config under `prefix`. Unless it is preloaded, nothing is loaded before the first `get()`.
 *
 * @example
 * export const database = defineConfig('app.database', z.object({ host: z.string(), password: secret() }));
 * const { host } = await database.get();
 */
export function defineConfig<S extends Schema>(prefix: string, schema: S): Config<Bound<S>> {
  if (typeof prefix !== 'string') {
    fail({ code: 'option', name: 'defineConfig', message: 'takes a prefix and a zod 4 schema' });
  }
  checkSchema(schema, 'the schema of defineConfig');
  // A bundled copy of the schema looks for the layer now, which warns if it should have been preloaded.
  if (isLambda()) findLayer();
  return configOf({ prefix, schema, runtime: sharedRuntime });
}

/**
 * Declares a config with no prefix, whose fields are also put in `process.env` before the handler's module loads.
 *
 * @example
 * export const env = defineEnv(z.object({ LOG_LEVEL: z.string(), DATABASE_URL: secret() }));
 */
export function defineEnv<S extends Schema>(schema: S): Config<Bound<S>> {
  checkSchema(schema, 'the schema of defineEnv');
  checkEnvSchema(schema);
  const runtime = demandRecent(sharedRuntime(), 'defineEnv()');
  if (isLambda() && !runtime.layer) runtime.expectPreload();
  return configOf({ prefix: '', schema, isEnv: true, runtime: sharedRuntime });
}

type VariableText<Value> = NonNullable<Value> extends string ? NonNullable<Value> : string;

/**
 * The variables that a config of `defineEnv` puts in `process.env`.
 *
 * @example
 * declare global { namespace NodeJS { interface ProcessEnv extends EnvOf<typeof env> {} } }
 */
export type EnvOf<C extends { current(): unknown }, Fields = ReturnType<C['current']>> = {
  -readonly [Name in keyof Fields]:
    | VariableText<Fields[Name]>
    | (Fields[Name] extends NonNullable<unknown> ? never : undefined);
};

function configOf<T>(definition: Definition): Config<T> {
  declarations().push(definition);
  const config: Config<T> = {
    get: () => sharedRuntime().get(definition) as Promise<T>,
    current: () => demandRecent(sharedRuntime(), 'current()').current(definition) as T,
    refresh: () => refresh(definition) as Promise<T>,
    status: () => demandRecent(sharedRuntime(), 'status()', 'status').status(),
    onChange: (listener) => sharedRuntime().onChange(definition, listener as Listener),
  };
  return Object.defineProperty(config, DEFINITION, { value: definition });
}

function refresh(definition: Definition): Promise<unknown> {
  const runtime = sharedRuntime();
  return typeof runtime.refresh === 'function' ? runtime.refresh(definition) : refreshOlderRuntime(runtime, definition);
}

/**
 * Sets the options of the runtime that all configs share, in place of any set before, and drops what it has loaded.
 *
 * @example
 * configure({ ttl: '5m', maxStale: '1h' });
 */
export function configure(options: RuntimeOptions = {}): void {
  sharedRuntime().configure(options);
}
