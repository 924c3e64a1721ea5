import { existsSync } from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import { dirname, join, relative, resolve } from 'node:path';
import { compileFunction } from 'node:vm';
import { type Declaration, declarations } from '../../lib/environment/declarations.js';
import { ConfigError, type Diagnostic, fail, messageOf } from '../../lib/errors/config-error.js';
import { configure, defineConfig, defineEnv } from '../../lib/runtime/config.js';
import { type Definition, definitionsOf } from '../../lib/runtime/definition.js';
import { loadEnvironment } from '../../lib/runtime/load-environment.js';
import type { RuntimeOptions } from '../../lib/runtime/settings.js';
import { sharedRuntime } from '../../lib/runtime/shared.js';
import { runtimePathFrom } from '../layer/layer-files.js';
import { SchemaBundle } from '../layer/schema-bundle.js';
import { packageRoot } from '../package-files.js';
import { configDir, type Deployment, moduleName } from './deployment.js';

interface SchemaWarning extends Diagnostic {
  readonly code: 'outside-input' | 'unexported-config';
}

export interface Configs {
  readonly definitions: ReadonlyMap<string, Definition>;
  /** What the module passed to `configure()` as it loaded. */
  readonly options: RuntimeOptions;
  /** What was noticed in the module itself. A built layer does not record these. */
  readonly warnings?: readonly SchemaWarning[] | undefined;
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

/** What the bundle requires. Here, the tooling's own runtime takes the place of the layer's. Packages are noted in `required`. */
function requireFor(path: string, module: string, required: Set<string>): (id: string) => unknown {
  const [fromProject, fromStagebind] = [createRequire(path), createRequire(join(packageRoot(), 'package.json'))];
  const require = (id: string) => {
    if (id === runtimePathFrom(module)) return { ConfigError, configure, defineConfig, defineEnv, loadEnvironment };
    if (id.startsWith('stagebind/')) return fromStagebind(id);
    const found = fromProject(id);
    if (!isBuiltin(id)) required.add(id);
    return found;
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
  const declaredBefore = declarations().length;
  const required = new Set<string>();
  const { stackTraceLimit } = Error;
  try {
    // The user's own line may lie far below a package's frames.
    Error.stackTraceLimit = 100;
    runtime.replaceOptions({});
    const run = compileFunction(bundle.code, ['module', 'exports', 'require', '__filename', '__dirname'], {
      filename: path,
    });
    run(module, module.exports, requireFor(path, moduleName(deployment), required), path, dirname(path));
    const { options } = runtime;
    const definitions = definitionsOf(module.exports, name);
    const defined = declarations().slice(declaredBefore);
    const exported = new Set<Declaration>(definitions.values());
    return {
      path,
      options,
      exportNames: Object.keys(module.exports),
      bundle,
      sourcePaths: bundle.sources.map((source) => resolve(deployment.root, source)),
      definitions,
      warnings: [
        ...bundle.outsideInputs([...required]).map((input) => ({ ...input, code: 'outside-input' as const, name })),
        ...defined.filter((config) => !exported.has(config)).map(unexportedConfig),
      ],
    };
  } catch (error) {
    if (error instanceof ConfigError) throw error;
    return fail(bundle.issueFor(name, `threw as it loaded: ${messageOf(error)}`, String(Object(error).stack), path));
  } finally {
    Error.stackTraceLimit = stackTraceLimit;
    runtime.replaceOptions(before);
  }
}

function unexportedConfig({ prefix, isEnv }: Declaration): SchemaWarning {
  if (isEnv) {
    const hints = ['write: export const env = defineEnv(…)'];
    fail({ code: 'option', name: 'defineEnv', message: 'is not exported, so its variables would never be set', hints });
  }
  const message = 'is not checked, because the schema module does not export this config by a name of its own';
  return { code: 'unexported-config', name: prefix, message };
}
