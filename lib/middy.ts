import type { Context } from 'aws-lambda';
import type { Config } from './runtime/config.js';
import { definitionsOf, readTogether } from './runtime/definition.js';

/** Lambda's context, with what the middleware adds. */
export interface ConfigContext<Configs> extends Context {
  config: {
    readonly [Name in keyof Configs as Configs[Name] extends Config<unknown>
      ? Name
      : never]: Configs[Name] extends Config<infer T> ? T : never;
  };
}

export interface ConfigMiddleware<Configs> {
  before(request: { context: ConfigContext<Configs> }): Promise<void>;
}

/**
 * Middy middleware that puts configs, bound from one snapshot, on `context.config` before each invocation.
 *
 * @example
 * export const handler = middy().use(configMiddleware({ database })).handler((event, { config }) => config.database.url);
 */
export function configMiddleware<Configs extends object>(configs: Configs): ConfigMiddleware<Configs> {
  const definitions = definitionsOf(configs, 'configMiddleware');
  return {
    async before({ context }) {
      const { bindings } = await readTogether(definitions.values());
      const bound = [...definitions].map(([name, definition]) => [name, bindings.get(definition)?.value]);
      context.config = Object.freeze({ ...context.config, ...Object.fromEntries(bound) });
    },
  };
}

export default configMiddleware;
