// Installs what `npm run test:lambda` needs, apart from the package's own dependencies.
import { execSync, spawnSync } from 'node:child_process';
import { delimiter, dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { install } from './install.mjs';
import { installNode24, NODE_24 } from './install-node-24.mjs';

// Debian's packages, by a command that each provides. All but awscli are for compiling aws-lambda-ric.
const PACKAGES = {
  '/usr/bin/aws': 'awscli',
  cmake: 'cmake',
  'g++': 'g++',
  make: 'make',
  autoreconf: 'autoconf',
  automake: 'automake',
  libtoolize: 'libtool',
  xz: 'xz-utils',
};

const missing = Object.entries(PACKAGES).flatMap(([command, name]) =>
  spawnSync(command, ['--version']).error ? name : [],
);
if (missing.length > 0) {
  const command = `apt-get update && apt-get install --yes --no-install-recommends ${missing.join(' ')}`;
  if (process.getuid?.() !== 0) {
    console.error(`Some tools are missing. As root, run: ${command}`);
    process.exit(1);
  }
  execSync(command, { stdio: ['ignore', 2, 2], env: { ...process.env, DEBIAN_FRONTEND: 'noninteractive' } });
}

installNode24();
const tools = fileURLToPath(new URL('../test/lambda/tools', import.meta.url));
install(tools, {
  runScripts: true,
  env: { ...process.env, PATH: dirname(NODE_24) + delimiter + process.env.PATH },
});
