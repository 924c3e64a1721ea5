import { existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { unzipSync, zipSync } from 'fflate';
import { fail } from '../../lib/errors/config-error.js';

/** A layer's files, by their path in its zip. */
export type LayerFiles = Record<string, Uint8Array>;

export const LAYER_MODULES = 'nodejs/node_modules';

/** What a function can import from the layer, beside `stagebind` itself. */
export const SUBPATHS = ['handler', 'expression', 'middy'];

/** How the schema's package reaches the runtime. A path, so that no other `stagebind` can be found in its place. */
export const runtimePathFrom = (module: string): string =>
  `${'../'.repeat(module.split('/').length)}stagebind/index.cjs`;

const UNIX = 3;
const READABLE_FILE = 0o100644 * 2 ** 16;

/** Fixed times and modes make the same files give the same bytes. A zip's times are local, so this one is too. */
export function zipLayer(files: LayerFiles): Uint8Array {
  const sorted = Object.fromEntries(Object.entries(files).sort(([a], [b]) => (a < b ? -1 : 1)));
  return zipSync(sorted, { mtime: new Date(2000, 0, 1, 12), os: UNIX, attrs: READABLE_FILE });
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

/** Unpacks a layer for the life of this process, and gives its `node_modules`. */
export function unpackForNow(files: LayerFiles): string {
  const dir = mkdtempSync(join(tmpdir(), 'stagebind-layer-'));
  process.once('exit', () => rmSync(dir, { recursive: true, force: true }));
  writeLayer(files, dir);
  return join(dir, LAYER_MODULES);
}
