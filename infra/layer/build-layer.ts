import type { Manifest } from '../../lib/runtime/manifest.js';
import type { SchemaModule } from '../deployment/schema-module.js';
import { artifactFiles } from '../package-files.js';
import { declarationsOf } from './declarations.js';
import { LAYER_MODULES, type LayerFiles, SUBPATHS } from './layer-files.js';

/** A layer is two packages: the prebuilt runtime with the stage's manifest, and the user's schema as `module`. */
export function buildLayer(module: string, schema: SchemaModule, manifest: Manifest): LayerFiles {
  const packages = { stagebind: runtimePackage(manifest), [module]: schemaPackage(module, schema) };
  return Object.fromEntries(
    Object.entries(packages).flatMap(([name, files]) =>
      Object.entries(files).map(([file, content]) => [`${LAYER_MODULES}/${name}/${file}`, Buffer.from(content)]),
    ),
  );
}

function runtimePackage(manifest: Manifest): Record<string, string | Uint8Array> {
  const entry = (name: string) => ({ import: `./${name}.mjs`, default: `./${name}.cjs` });
  const exports = { '.': entry('index'), ...Object.fromEntries(SUBPATHS.map((name) => [`./${name}`, entry(name)])) };
  return {
    ...artifactFiles('layer'),
    'manifest.json': JSON.stringify(manifest),
    'package.json': packageJson('stagebind', { exports }),
  };
}

/** Without an `exports` map, which would make `require` start Node's ESM resolver. */
function schemaPackage(name: string, schema: SchemaModule): Record<string, string> {
  // Never run: `import` finds the names of a CommonJS module by scanning for these.
  const exportNames = schema.exportNames.map((own) => `exports[${JSON.stringify(own)}] = 0`);
  return {
    'package.json': packageJson(name, { types: './index.d.ts' }),
    'index.cjs': `${schema.bundle.code}\n0 && (${exportNames.join(', ')});\n`,
    'index.d.ts': declarationsOf(schema),
  };
}

function packageJson(name: string, members: object): string {
  return `${JSON.stringify({ name, private: true, type: 'commonjs', main: './index.cjs', ...members }, null, 2)}\n`;
}
