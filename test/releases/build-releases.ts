import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { install } from '../../scripts/install.mjs';
import { CURRENT, RELEASES } from './versions.js';

/** Vitest's global setup. A commit never changes, so each release is built once. */
export default function buildReleases() {
  for (const release of RELEASES) if (!existsSync(markerOf(release))) build(release);
}

// Written last, so that a build that was interrupted starts again.
const markerOf = ({ root }) => join(root, '.built');

function build(release) {
  const { name, commit, root } = release;
  if (spawnSync('git', ['cat-file', '-e', `${commit}^{commit}`], { cwd: CURRENT.root }).status !== 0) {
    throw new Error(
      `This suite builds release ${name} from commit ${commit}, which git cannot find here. ` +
        `In a shallow clone, run \`git fetch --unshallow\` or \`git fetch origin ${commit}\`.`,
    );
  }
  console.error(`Building release ${name}`);
  rmSync(root, { recursive: true, force: true });
  mkdirSync(root, { recursive: true });
  execFileSync('git', ['archive', '--output', join(root, 'source.tar'), commit], { cwd: CURRENT.root });
  execFileSync('tar', ['-xf', 'source.tar'], { cwd: root });
  rmSync(join(root, 'source.tar'));
  install(root);
  execFileSync(process.execPath, ['scripts/build.mjs'], { cwd: root, stdio: 'inherit' });
  writeFileSync(markerOf(release), '');
}
