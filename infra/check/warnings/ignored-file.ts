import { spawnSync } from 'node:child_process';
import { relative } from 'node:path';
import type { CheckWarning, Subject } from './warning.js';

/** Someone's own overrides would otherwise be deployed for everyone. */
export function ignoredFiles({ stage: { deployment, filePaths } }: Subject): CheckWarning[] {
  if (filePaths.length === 0) return [];
  const { root } = deployment;
  const input = filePaths.map((path) => `${relative(root, path)}\0`).join('');
  const { stdout } = spawnSync('git', ['check-ignore', '--stdin', '-z'], { cwd: root, input, encoding: 'utf8' });
  const ignored = (stdout ?? '').split('\0').filter(Boolean);
  return ignored.map((name) => ({
    code: 'ignored-file',
    name,
    message: 'git ignores this file, but it goes into the layer of this stage',
  }));
}
