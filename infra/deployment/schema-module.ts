import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, relative, resolve } from 'node:path';
import { compileFunction } from 'node:vm';
import type { Plugin } from 'esbuild';
import { ConfigError, fail, messageOf } from '../../lib/errors/config-error.js';
import type { Definition } from '../../lib/runtime/definition.js';
import { definitionsOf } from '../../lib/runtime/definition.js';
import type { RuntimeOptions } from '../../lib/runtime/settings.js';
import { sharedRuntime } from '../../lib/runtime/shared.js';
import { loadFault } from '../bundling/load-fault.js';
import { libModule } from '../bundling/package-root.js';
import { UserBundle } from '../bundling/user-bundle.js';
import { configDir, type Deployment } from './deployment.js';

export interface Configs {
  readonly definitions: ReadonlyMap<string, Definition>;
  /** What the module passed to `configure()` as it loaded. */
  readonly options: RuntimeOptions;
}

export interface SchemaModule extends Configs {
  readonly path: string;
  readonly exportNames: readonly string[];
  /** The module and the project's own files that it imports. */
  readonly sourcePaths: readonly string[];
}

const EXTENSIONS = ['ts', 'mts', 'cts', 'js', 'mjs', 'cjs'];

export function findSchema(deployment: Deployment): string | undefined {
  const { schema } = deployment.settings;
  const candidates = schema
    ? [resolve(deployment.root, schema)]
    : EXTENSIONS.map((extension) => join(configDir(deployment), `schema.${extension}`));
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
export async function loadSchemaModule(deployment: Deployment): Promise<SchemaModule> {
  const path = findSchema(deployment);
  const name = relative(
    deployment.root,
    path ?? resolve(deployment.root, deployment.settings.schema ?? join(configDir(deployment), 'schema.ts')),
  );
  if (!path)
    return fail({ code: 'option', name, message: 'does not exist', hints: ['run `stagebind init`, or pass --dir'] });
  const bundled = await UserBundle.of({
    entryPoints: [path],
    absWorkingDir: deployment.root,
    plugins: [THIS_STAGEBIND],
  });
  const module = { exports: {} };
  const runtime = sharedRuntime();
  const before = runtime.options;
  const { stackTraceLimit } = Error;
  try {
    // The user's own line may lie far below a package's frames.
    Error.stackTraceLimit = 100;
    runtime.replaceOptions({});
    const run = compileFunction(bundled.code, ['module', 'exports', 'require', '__filename', '__dirname'], {
      filename: path,
    });
    run(module, module.exports, createRequire(path), path, dirname(path));
    const { options } = runtime;
    return {
      path,
      options,
      exportNames: Object.keys(module.exports),
      sourcePaths: bundled.sources
        .filter((source) => !source.includes('node_modules/'))
        .map((source) => resolve(deployment.root, source)),
      definitions: definitionsOf(module.exports, name),
    };
  } catch (error) {
    if (error instanceof ConfigError) throw error;
    const origins = bundled.originsOf(String(Object(error).stack), path);
    return fail(loadFault(name, `threw as it loaded: ${messageOf(error)}`, origins));
  } finally {
    Error.stackTraceLimit = stackTraceLimit;
    runtime.replaceOptions(before);
  }
}
