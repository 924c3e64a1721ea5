import { existsSync, mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { unzipSync, zipSync } from 'fflate';
import { fail } from '../../lib/errors/config-error.js';
import type { Manifest } from '../../lib/runtime/manifest.js';
import type { SchemaModule } from '../service/schema-module.js';
import { moduleName, type Service } from '../service/service.js';
import { declarationsOf, exportedName } from './declarations.js';
import { CORE_EXPORTS, HELPER_EXPORTS, runtimeBundles, SUBPATH_EXPORTS } from './runtime-bundles.js';
import { schemaBundle } from './schema-bundle.js';

/** A layer's files, by their path in its zip. */
export type LayerFiles = Record<string, Uint8Array>;

export const LAYER_MODULES = 'nodejs/node_modules';

export async function buildLayer(service: Service, schema: SchemaModule, manifest: Manifest): Promise<LayerFiles> {
  const [runtime, schemaCode] = await Promise.all([runtimeBundles(manifest), schemaBundle(schema.path, service.root)]);
  const declarations = declarationsOf(schema);
  const name = moduleName(service);
  const packages = {
    stagebind: {
      ...Object.fromEntries(runtime),
      ...entryFiles('stagebind', { index: [...CORE_EXPORTS, ...HELPER_EXPORTS], ...SUBPATH_EXPORTS }),
    },
    [name]: {
      'index.cjs': schemaCode,
      ...entryFiles(name, { index: schema.exportNames }, { types: './index.d.ts' }),
      'index.d.ts': declarations,
      'index.d.mts': declarations,
      'index.d.cts': declarations,
    },
  };
  const files = Object.entries(packages).flatMap(([folder, contents]) =>
    Object.entries(contents).map(([file, text]) => [`${LAYER_MODULES}/${folder}/${file}`, Buffer.from(text)] as const),
  );
  return Object.fromEntries(files.sort(([a], [b]) => (a < b ? -1 : 1)));
}

/** The code is CommonJS, so that `import` and `require` share one copy. Each ES module only names its exports. */
function entryFiles(
  name: string,
  entries: Record<string, readonly string[]>,
  extra: object = {},
): Record<string, string> {
  const exports = Object.keys(entries).map((entry) => [
    entry === 'index' ? '.' : `./${entry}`,
    { import: `./${entry}.mjs`, default: `./${entry}.cjs` },
  ]);
  const wrappers = Object.entries(entries).map(([entry, names]) => [
    `${entry}.mjs`,
    [
      // Importing the CommonJS file would make Node scan all of it for export names.
      `const all = process.getBuiltinModule('node:module').createRequire(import.meta.url)('./${entry}.cjs');`,
      ...names.map(
        (own, index) => `const e${index} = all[${JSON.stringify(own)}]; export { e${index} as ${exportedName(own)} };`,
      ),
      '',
    ].join('\n'),
  ]);
  const manifest = { name, private: true, main: './index.cjs', ...extra, exports: Object.fromEntries(exports) };
  return { ...Object.fromEntries(wrappers), 'package.json': `${JSON.stringify(manifest, null, 2)}\n` };
}

const UNIX = 3;
const READABLE_FILE = 0o100644 * 2 ** 16;

/** Fixed times and modes make the same files give the same bytes. A zip's times are local, so this one is too. */
export function zipLayer(files: LayerFiles): Uint8Array {
  return zipSync(files, { mtime: new Date(2000, 0, 1, 12), os: UNIX, attrs: READABLE_FILE });
}

export function unzipLayer(zip: Uint8Array): LayerFiles {
  return unzipSync(zip);
}

/** Writes a layer's files into `dir`, in place of an earlier layer but of nothing else. */
export function writeLayer(files: LayerFiles, dir: string): void {
  if (existsSync(dir) && readdirSync(dir).length > 0 && !existsSync(join(dir, LAYER_MODULES, 'stagebind/index.cjs'))) {
    fail({
      code: 'option',
      name: dir,
      message: 'holds files that are not a stagebind layer, and would be replaced',
      hints: ['choose another --out'],
    });
  }
  rmSync(join(dir, LAYER_MODULES), { recursive: true, force: true });
  for (const [path, bytes] of Object.entries(files)) {
    mkdirSync(dirname(join(dir, path)), { recursive: true });
    writeFileSync(join(dir, path), bytes);
  }
}
