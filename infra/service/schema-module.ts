import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, relative, resolve } from 'node:path';
import { compileFunction } from 'node:vm';
import type { Plugin } from 'esbuild';
import { ConfigError, fail, messageOf } from '../../lib/errors/config-error.js';
import { type Definition, definitionsOf } from '../../lib/runtime/definition.js';
import type { RuntimeOptions } from '../../lib/runtime/settings.js';
import { sharedRuntime } from '../../lib/runtime/shared.js';
import { bundle } from './esbuild.js';
import { libModule } from './package-root.js';
import { configDir, type Service } from './service.js';

export interface Configs {
  readonly definitions: ReadonlyMap<string, Definition>;
  /** What the module passed to `configure()` as it loaded. */
  readonly options: RuntimeOptions;
}

export interface SchemaModule extends Configs {
  readonly path: string;
  readonly exportNames: readonly string[];
}

const EXTENSIONS = ['ts', 'mts', 'cts', 'js', 'mjs', 'cjs'];

export function findSchema(service: Service): string | undefined {
  const { schema } = service.settings;
  const candidates = schema
    ? [resolve(service.root, schema)]
    : EXTENSIONS.map((extension) => join(configDir(service), `schema.${extension}`));
  return candidates.find((path) => existsSync(path));
}

const THIS_STAGEBIND: Plugin = {
  name: 'this-stagebind',
  setup(build) {
    build.onResolve({ filter: /^stagebind(\/(handler|expression|middy))?$/ }, ({ path }) => ({
      path: libModule(path.split('/')[1] ?? 'index', 'cjs'),
      external: true,
    }));
  },
};

/** Compiles and runs the user's schema module in this process. */
export async function loadSchemaModule(service: Service): Promise<SchemaModule> {
  const path = findSchema(service);
  const name = relative(
    service.root,
    path ?? resolve(service.root, service.settings.schema ?? join(configDir(service), 'schema.ts')),
  );
  if (!path)
    return fail({ code: 'option', name, message: 'does not exist', hints: ['run `stagebind init`, or pass --dir'] });
  const code = await bundle({ entryPoints: [path], absWorkingDir: service.root, plugins: [THIS_STAGEBIND] });
  const module = { exports: {} };
  const runtime = sharedRuntime();
  const before = runtime.options;
  try {
    runtime.replaceOptions({});
    const run = compileFunction(code, ['module', 'exports', 'require', '__filename', '__dirname'], { filename: path });
    run(module, module.exports, createRequire(path), path, dirname(path));
    const { options } = runtime;
    return {
      path,
      options,
      exportNames: Object.keys(module.exports),
      definitions: definitionsOf(module.exports, name),
    };
  } catch (error) {
    if (error instanceof ConfigError) throw error;
    return fail({ code: 'option', name, message: `threw as it loaded: ${messageOf(error)}` });
  } finally {
    runtime.replaceOptions(before);
  }
}
