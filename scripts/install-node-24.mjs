// The Node of Lambda's runtime, for the tests and the benchmark. NODE_24 may name one that you have.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const PREFIX = fileURLToPath(new URL('../.build/node-24', import.meta.url));

export const NODE_24 = process.env.NODE_24 ?? join(PREFIX, 'bin/node');

export function installNode24() {
  if (existsSync(NODE_24)) return;
  const args = [
    'create',
    '--yes',
    '--quiet',
    '--prefix',
    PREFIX,
    '--override-channels',
    '-c',
    'conda-forge',
    'nodejs=24',
  ];
  spawnSync('micromamba', args, { stdio: ['ignore', 2, 2] });
  if (existsSync(NODE_24)) return;
  console.error('Node 24 is missing. Install micromamba, or set NODE_24 to the path of its binary.');
  process.exit(1);
}
