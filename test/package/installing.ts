import { join } from 'node:path';
import { expect } from 'vitest';
import { ROOT, run } from '../support/fixtures.js';

export async function succeed(cwd, command, ...args) {
  const { code, stdout, output } = await run(command, args, { cwd });
  expect(code, output).toBe(0);
  return stdout;
}

/** Writes the package's tarball into a folder, and gives its path. */
export async function pack(dir) {
  const [{ filename }] = JSON.parse(
    await succeed(ROOT, 'npm', 'pack', '--json', '--ignore-scripts', '--pack-destination', dir),
  );
  return join(dir, filename);
}

const PNPM = join(ROOT, 'test/stacks/tools/node_modules/.bin/pnpm');

/** Adds dev dependencies to a project, by package manager. */
export const INSTALL = {
  npm: (dir, ...args) => succeed(dir, 'npm', 'install', '--save-dev', '--prefer-offline', '--no-audit', ...args),
  pnpm: (dir, ...args) => succeed(dir, PNPM, 'add', '--save-dev', '--prefer-offline', ...args),
};

/** Runs a command that the project has installed. */
export const bin = (dir, name, args = '') =>
  succeed(dir, join(dir, 'node_modules/.bin', name), ...args.split(' ').filter(Boolean));
