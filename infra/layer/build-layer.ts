import { resolve } from 'node:path';
import type { Manifest } from '../../lib/runtime/manifest.js';
import { type Deployment, moduleName } from '../deployment/deployment.js';
import type { SchemaModule } from '../deployment/schema-module.js';
import { withCompileCache } from './compile-cache.js';
import { declarationsOf } from './declarations.js';
import { LAYER_MODULES, type LayerFiles } from './layer-files.js';
import { CORE_EXPORTS, HELPER_EXPORTS, runtimeBundles, SUBPATH_EXPORTS } from './runtime-bundles.js';
import { schemaBundle } from './schema-bundle.js';
import { type LayerWarning, tryLayer } from './trial.js';

/** Builds a layer, and proves that it loads. All its code is CommonJS, so that `import` and `require` share one copy. */
export async function buildLayer(
  deployment: Deployment,
  schema: SchemaModule,
  manifest: Manifest,
  warn?: (warnings: readonly LayerWarning[]) => void,
): Promise<LayerFiles> {
  const name = moduleName(deployment);
  const [runtime, schemaCode] = await Promise.all([
    runtimeBundles(manifest),
    schemaBundle(schema.path, deployment.root, name),
  ]);
  const packages = { stagebind: runtimePackage(runtime), [name]: schemaPackage(name, schema, schemaCode.code) };
  const files = Object.fromEntries(
    Object.entries(packages).flatMap(([folder, contents]) =>
      Object.entries(contents).map(([file, text]) => [`${LAYER_MODULES}/${folder}/${file}`, Buffer.from(text)]),
    ),
  );
  const warnings = await tryLayer(files, deployment, schema.path, schemaCode);
  warn?.(warnings);
  const { compileCache } = deployment.settings;
  return compileCache
    ? withCompileCache(files, name, compileCache === true ? process.execPath : resolve(deployment.root, compileCache))
    : files;
}

/** Without an `exports` map, which would make `require` start Node's ESM resolver. */
function schemaPackage(name: string, schema: SchemaModule, code: string): Record<string, string> {
  // Never run: `import` finds the names of a CommonJS module by scanning for these.
  const exportNames = schema.exportNames.map((own) => `exports[${JSON.stringify(own)}] = 0`);
  return {
    'package.json': packageJson(name, { types: './index.d.ts' }),
    'index.cjs': `${code}\n0 && (${exportNames.join(', ')});\n`,
    'index.d.ts': declarationsOf(schema),
  };
}

function runtimePackage(bundles: ReadonlyMap<string, string>): Record<string, string> {
  const entries = Object.entries({ index: [...CORE_EXPORTS, ...HELPER_EXPORTS], ...SUBPATH_EXPORTS });
  const exports = entries.map(([entry]) => [
    entry === 'index' ? '.' : `./${entry}`,
    { import: `./${entry}.mjs`, default: `./${entry}.cjs` },
  ]);
  const wrappers = entries.map(([entry, names]) => {
    const load = `const all = process.getBuiltinModule('node:module').createRequire(import.meta.url)('./${entry}.cjs');`;
    const lines = names.map((own) =>
      own === 'default' ? 'export default all.default;' : `export const ${own} = all.${own};`,
    );
    return [`${entry}.mjs`, `${[load, ...lines].join('\n')}\n`];
  });
  return {
    ...Object.fromEntries([...bundles, ...wrappers]),
    'package.json': packageJson('stagebind', { exports: Object.fromEntries(exports) }),
  };
}

function packageJson(name: string, members: object): string {
  return `${JSON.stringify({ name, private: true, type: 'commonjs', main: './index.cjs', ...members }, null, 2)}\n`;
}
