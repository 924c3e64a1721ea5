import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, relative, resolve } from 'node:path';
import { compileFunction } from 'node:vm';
import { ConfigError, fail, messageOf } from '../../lib/errors/config-error.js';
import { configure, defineConfig } from '../../lib/runtime/config.js';
import { type Definition, definitionsOf } from '../../lib/runtime/definition.js';
import { loadEnvironment } from '../../lib/runtime/load-environment.js';
import type { RuntimeOptions } from '../../lib/runtime/settings.js';
import { sharedRuntime } from '../../lib/runtime/shared.js';
import { runtimePathFrom } from '../layer/layer-files.js';
import { SchemaBundle } from '../layer/schema-bundle.js';
import { packageRoot } from '../package-files.js';
import { configDir, type Deployment, moduleName } from './deployment.js';

export interface Configs {
  readonly definitions: ReadonlyMap<string, Definition>;
  /** What the module passed to `configure()` as it loaded. */
  readonly options: RuntimeOptions;
}

export interface SchemaModule extends Configs {
  readonly path: string;
  readonly bundle: SchemaBundle;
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

/** What the bundle requires. Here, the tooling's own runtime takes the place of the layer's. */
function requireFor(path: string, module: string): (id: string) => unknown {
  const [fromProject, fromStagebind] = [createRequire(path), createRequire(join(packageRoot(), 'package.json'))];
  const require = (id: string) => {
    if (id === runtimePathFrom(module)) return { ConfigError, configure, defineConfig, loadEnvironment };
    return id.startsWith('stagebind/') ? fromStagebind(id) : fromProject(id);
  };
  return Object.assign(require, fromProject);
}

/** Bundles the user's schema module as a layer holds it, and runs that bundle in this process. */
export async function loadSchemaModule(deployment: Deployment): Promise<SchemaModule> {
  const path = findSchema(deployment);
  const name = relative(
    deployment.root,
    path ?? resolve(deployment.root, deployment.settings.schema ?? join(configDir(deployment), 'schema.ts')),
  );
  if (!path)
    return fail({ code: 'option', name, message: 'does not exist', hints: ['run `stagebind init`, or pass --dir'] });
  const bundle = await SchemaBundle.of(path, deployment.root, moduleName(deployment));
  const module = { exports: {} };
  const runtime = sharedRuntime();
  const before = runtime.options;
  const { stackTraceLimit } = Error;
  try {
    // The user's own line may lie far below a package's frames.
    Error.stackTraceLimit = 100;
    runtime.replaceOptions({});
    const run = compileFunction(bundle.code, ['module', 'exports', 'require', '__filename', '__dirname'], {
      filename: path,
    });
    run(module, module.exports, requireFor(path, moduleName(deployment)), path, dirname(path));
    const { options } = runtime;
    return {
      path,
      options,
      exportNames: Object.keys(module.exports),
      bundle,
      sourcePaths: bundle.sources.map((source) => resolve(deployment.root, source)),
      definitions: definitionsOf(module.exports, name),
    };
  } catch (error) {
    if (error instanceof ConfigError) throw error;
    return fail(bundle.issueFor(name, `threw as it loaded: ${messageOf(error)}`, String(Object(error).stack), path));
  } finally {
    Error.stackTraceLimit = stackTraceLimit;
    runtime.replaceOptions(before);
  }
}
