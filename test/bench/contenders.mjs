// Builds each contender as a module that exports `load()`, and for the warm test `warm()`.
import { execFile } from 'node:child_process';
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { buildSync } from 'esbuild';
import { schemaSource, yaml } from './workload.mjs';

export const PEERS = fileURLToPath(new URL('peers', import.meta.url));
const CLI = fileURLToPath(new URL('../../dist/esm/infra/cli/main.js', import.meta.url));

const byHand = (imports, fetchParameters, extra = '') => `
import { readFileSync } from 'node:fs';
import { parse } from 'yaml';
import * as z from 'zod';
${imports}
const schema = ${schemaSource};
export async function load() {
  const pending = ${fetchParameters};
  const { app } = parse(readFileSync('config/application.yml', 'utf8'));
  for (const [name, value] of Object.entries(await pending)) {
    const [, section, field] = name.split(/[/_]/);
    app[section][field] = value;
  }
  return schema.parse(app);
}
${extra}`;

const GET_MULTIPLE = 'provider.getMultiple(process.env.BENCH_PATH, { recursive: true, decrypt: true, maxAge: 600 })';
const POWERTOOLS = byHand(
  "import { SSMProvider } from '@aws-lambda-powertools/parameters/ssm';\nconst provider = new SSMProvider();",
  GET_MULTIPLE,
  `export const warm = () => ${GET_MULTIPLE};`,
);
const MIDDY = byHand(
  `import middy from '@middy/core';
import ssm from '@middy/ssm';
const invoke = middy().use(ssm({ fetchData: { all: process.env.BENCH_PATH } })).handler(() => found).before(async (request) => { found = await request.internal.all; });
let found;`,
  'invoke({}, { getRemainingTimeInMillis: () => 5000 })',
);

export function stagebind(dir, args, env) {
  return promisify(execFile)(process.execPath, [CLI, ...args, '--service', 'bench'], { cwd: dir, env });
}

export async function buildContenders(dir, layers) {
  mkdirSync(join(dir, 'config'));
  symlinkSync(join(PEERS, 'node_modules'), join(dir, 'node_modules'));
  const write = (name, text) => writeFileSync(join(dir, name), text);
  write('config/application.yml', yaml);
  write(
    'config/schema.ts',
    `import { defineConfig } from 'stagebind';\nimport * as z from 'zod';\nexport const app = defineConfig('app', ${schemaSource});`,
  );

  for (const [name, source] of Object.entries({ powertools: POWERTOOLS, middy: MIDDY, files: byHand('', '{}') })) {
    write(`${name}.mjs`, source);
    const options = {
      bundle: true,
      minify: true,
      platform: 'node',
      target: 'node24',
      format: 'cjs',
      mainFields: ['module', 'main'],
      conditions: ['module'],
    };
    buildSync({ ...options, entryPoints: [join(dir, `${name}.mjs`)], outfile: join(dir, `${name}.cjs`) });
  }
  for (const [out, stage, ...flags] of layers) {
    await stagebind(dir, ['build', '--stage', stage, '--out', out, ...flags]);
    // Beside the layer's node_modules, both module formats find it as they would on Lambda.
    write(
      `${out}/layer/nodejs/function.cjs`,
      "const { app } = require('app-config');\nexports.load = exports.warm = () => app.get();",
    );
    write(
      `${out}/layer/nodejs/function.mjs`,
      "import { app } from 'app-config';\nexport const load = () => app.get();",
    );
  }
}
