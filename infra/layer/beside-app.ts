import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fail } from '../../lib/errors/config-error.js';
import { LAYER_MODULES, type LayerFiles } from './layer-files.js';

const ENTRY = `${LAYER_MODULES}/stagebind/index.cjs`;

// Node finds these files first, but `stagebind run --stage dev` must not get the stage that was last built here.
const GIVE_WAY = `if (process.env.STAGEBIND_LAYER) {
  module.exports = require(require('node:path').resolve(process.env.STAGEBIND_LAYER, '${ENTRY}'));
  return;
}
`;

/** Puts a layer's two packages in an app's own node_modules, where Node finds them with no setting. Gives that folder. */
export function writeBesideApp(files: LayerFiles, module: string, appDir: string): string {
  const modules = join(appDir, 'node_modules');
  const packages = ['stagebind', module].map((name) => join(modules, name));
  for (const name of packages.filter((dir) => existsSync(dir) && !isFromLayer(dir))) {
    const hints = ['name the folder of the built app, such as --beside dist'];
    fail({ code: 'option', name, message: 'is an installed package, and would be replaced', hints });
  }
  for (const dir of packages) rmSync(dir, { recursive: true, force: true });
  const entry = Buffer.from(files[ENTRY] ?? '')
    .toString()
    .replace(/^("use strict";)?/, `$1${GIVE_WAY}`);
  for (const [path, bytes] of Object.entries({ ...files, [ENTRY]: entry })) {
    const target = join(modules, path.slice(LAYER_MODULES.length));
    mkdirSync(dirname(target), { recursive: true });
    writeFileSync(target, bytes);
  }
  return modules;
}

function isFromLayer(dir: string): boolean {
  try {
    const { main, version } = JSON.parse(readFileSync(join(dir, 'package.json'), 'utf8'));
    return main === './index.cjs' && version === undefined;
  } catch {
    return false;
  }
}
