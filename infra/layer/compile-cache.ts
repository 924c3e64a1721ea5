import { execFile } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { fail } from '../../lib/errors/config-error.js';
import { LAYER_MODULES, type LayerFiles, unpackForNow } from './layer-files.js';

// V8 refuses a cache made by any other version of itself, and then compiles the source as usual.
const LOADER = `const { readFileSync } = require('node:fs');
const { Script } = require('node:vm');
const readIfThere = (path) => { try { return readFileSync(path); } catch {} };
exports.scripts = new Map();
exports.run = (module, require, filename) => {
  const base = module.filename.slice(0, -'.cjs'.length);
  const script = new Script(readFileSync(base + '.source.js', 'utf8'), { filename, cachedData: readIfThere(base + '.cache') });
  exports.scripts.set(base, script);
  script.runInThisContext()(module, module.exports, require, module.filename, module.path);
};
`;

// V8 compiles a function when it first runs, so the cache is taken after a bind.
const WARM_UP = `
const [configs] = process.argv.slice(1).map((file) => require(file));
require('./stagebind/index.cjs').configure({ ssm: false, env: {} });
Promise.allSettled(Object.values(configs).map((config) => config?.onChange && config.get())).then(() => {
  for (const [base, script] of require('./stagebind/cached.cjs').scripts) {
    require('node:fs').writeFileSync(base + '.cache', script.createCachedData());
  }
  process.exit();
});`;

/** Adds V8's compiled code, as the Node binary `node` makes it, for the files that a cold start loads. */
export async function withCompileCache(files: LayerFiles, module: string, node: string): Promise<LayerFiles> {
  const bases = [
    `${module}/index`,
    'stagebind/index',
    'stagebind/ssm-sdk',
    'stagebind/s3-sdk',
    'stagebind/secrets-manager-sdk',
  ];
  const result: LayerFiles = { ...files, [`${LAYER_MODULES}/stagebind/cached.cjs`]: Buffer.from(LOADER) };
  for (const base of bases) {
    const path = `${LAYER_MODULES}/${base}`;
    const source = Buffer.from(files[`${path}.cjs`] ?? '').toString();
    const loader = `${'../'.repeat(base.split('/').length - 1)}stagebind/cached.cjs`;
    const exportNames = /^0 && .*$/m.exec(source)?.[0] ?? '';
    result[`${path}.source.js`] = Buffer.from(`(function(module,exports,require,__filename,__dirname){${source}\n})`);
    result[`${path}.cjs`] = Buffer.from(
      `require('${loader}').run(module, require, '${base}.source.js');\n${exportNames}\n`,
    );
  }

  const cwd = unpackForNow(result);
  // A fixed seed makes the cache the same at every build.
  const args = ['--random-seed=1', '--eval', WARM_UP, ...bases.map((base) => `./${base}.cjs`)];
  const failToRun = (cause: string | undefined) =>
    fail({ code: 'option', name: 'compileCache', message: `${node} could not run the layer (${cause})` });
  await promisify(execFile)(node, args, { cwd, env: { PATH: process.env.PATH } }).catch(({ code }) => failToRun(code));
  for (const base of bases) {
    const cache = join(cwd, `${base}.cache`);
    if (!existsSync(cache)) failToRun('it wrote no cache');
    result[`${LAYER_MODULES}/${base}.cache`] = readFileSync(cache);
  }
  return result;
}
