import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fail } from '../../lib/errors/config-error.js';
import type { Manifest } from '../../lib/runtime/manifest.js';
import { LAYER_MODULES, type LayerFiles } from './layer-files.js';

const ENTRY = `${LAYER_MODULES}/stagebind/index.cjs`;

// Node finds these files first, but `stagebind run --stage dev` must not get the stage that was last built here.
const GIVE_WAY = `if (process.env.STAGEBIND_LAYER) {
  module.exports = require(require('node:path').resolve(process.env.STAGEBIND_LAYER, '${ENTRY}'));
  return;
}
`;

/** Where there are no built files this variable chooses the stage, so people will set it here too. */
const refuseOtherProfiles = ({ stage, profiles }: Manifest['files']) => `
for (const profile of process.env.STAGEBIND_PROFILES_ACTIVE?.match(/[^,\\s]+/g) ?? []) {
  if (${JSON.stringify(profiles)}.includes(profile)) continue;
  throw new Error('STAGEBIND_PROFILES_ACTIVE asks for ' + profile + ${JSON.stringify(
    `, but the config beside this app was built for stage ${stage}. Build it for that stage, or set STAGEBIND_LAYER.`,
  )});
}
`;

/** Puts a layer's two packages in an app's own node_modules, where Node finds them with no setting. Gives that folder. */
export function writeBesideApp(files: LayerFiles, manifest: Manifest, module: string, appDir: string): string {
  const modules = join(appDir, 'node_modules');
  const packages = ['stagebind', module].map((name) => join(modules, name));
  for (const name of packages.filter((dir) => existsSync(dir) && !isFromLayer(dir))) {
    const hints = ['name the folder of the built app, such as --beside dist'];
    fail({ code: 'option', name, message: 'is an installed package, and would be replaced', hints });
  }
  for (const dir of packages) rmSync(dir, { recursive: true, force: true });
  const entry = Buffer.from(files[ENTRY] ?? '')
    .toString()
    .replace(/^("use strict";)?/, (directive) => directive + GIVE_WAY + refuseOtherProfiles(manifest.files));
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
