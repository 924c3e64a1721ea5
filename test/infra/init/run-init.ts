import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { cli } from '../../support/cli.js';
import { folder, jsonOf } from '../../support/fixtures.js';

export async function init(files, args = '', below = '.') {
  const dir = join(folder(files), below);
  const result = await jsonOf(cli(dir, `init --json ${args}`.trim()));
  return { ...result, dir, read: (name) => readFileSync(join(dir, name), 'utf8') };
}

export const shown = async (dir) => (await jsonOf(cli(dir, 'show --stage dev --offline --json'))).config.app;
