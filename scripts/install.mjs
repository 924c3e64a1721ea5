// Installs a folder's locked dependencies if they are absent or out of date, so that a fresh clone needs no first step.
import { execSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export function install(dir, { runScripts = false, env = process.env } = {}) {
  const packagesIn = (file) => (existsSync(join(dir, file)) ? JSON.parse(readFileSync(join(dir, file))).packages : {});
  const installed = packagesIn('node_modules/.package-lock.json');
  const isCurrent = Object.entries(packagesIn('package-lock.json')).every(
    ([path, { version, optional }]) => path === '' || optional || installed[path]?.version === version,
  );
  if (isCurrent) return;
  console.error(`Installing the dependencies of ${dir}`);
  execSync(`npm ci --include=dev --no-audit --no-fund --ignore-scripts=${!runScripts}`, {
    cwd: dir,
    env,
    stdio: ['ignore', 2, 2],
  });
}

if (process.argv[1] === fileURLToPath(import.meta.url))
  install(join(fileURLToPath(new URL('..', import.meta.url)), process.argv[2] ?? ''));
