import { declarations } from '../environment/declarations.js';
import { fail } from '../errors/config-error.js';
import type { Bound } from '../schemas/schema.js';
import { checkSchema, type Schema } from '../schemas/zod-internals.js';
import { DEFINITION, type Definition } from './definition.js';
import { refreshOlderRuntime } from './older-runtime.js';
import type { Listener } from './runtime.js';
import type { RuntimeOptions } from './settings.js';
import { sharedRuntime } from './shared.js';

export interface Config<T> {
  /** The bound config. It stays the same object until a value in it changes. */
  get(): Promise<T>;
  /**
   * Reloads now, and gives the config. A call within a second of the last one first waits out that second. If the
   * reload fails, the last good config is given, with a warning.
   *
   * @example
   * if (isBadPassword(error)) return connect(await database.refresh());
   */
  refresh(): Promise<T>;
  /** Calls `listener` when a refresh changes this config. Returns a function that unsubscribes. */
  onChange(listener: (next: T, previous: T) => unknown): () => void;
}

/**
 * Declares the config under `prefix`. Nothing is loaded before the first `get()`.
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
  const definition: Definition = { prefix, schema, runtime: sharedRuntime };
  declarations().push(definition);
  const config: Config<Bound<S>> = {
    get: () => sharedRuntime().get(definition) as Promise<Bound<S>>,
    refresh: () => refresh(definition) as Promise<Bound<S>>,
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
