// Builds each contender as a module that exports `handler()`, and for the warm test `warm()`.
import { execFile } from 'node:child_process';
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { buildSync } from 'esbuild';
import { NODE_24 } from '../../scripts/install-node-24.mjs';
import { FLOOR } from './scenarios.mjs';
import { schemaSource, yaml } from './workload.mjs';

export const PEERS = fileURLToPath(new URL('peers', import.meta.url));
const CLI = fileURLToPath(new URL('../../dist/esm/infra/cli/main.js', import.meta.url));

/** As a careful user writes it: the client, the YAML and the schema are made at import, where CPU is cheap. */
const byHand = (imports, fetchParameters, exports = 'export const handler = load;') => `
import { readFileSync } from 'node:fs';
import { parse } from 'yaml';
import * as z from 'zod';
${imports}
const schema = ${schemaSource};
const { app } = parse(readFileSync('config/application.yml', 'utf8'));
async function load() {
  for (const [name, value] of Object.entries(await ${fetchParameters})) {
    const [, section, field] = name.split(/[/_]/);
    app[section][field] = value;
  }
  return schema.parse(app);
}
${exports}`;

const PROVIDER =
  "import { SSMProvider } from '@aws-lambda-powertools/parameters/ssm';\nconst provider = new SSMProvider();";
const GET_MULTIPLE = 'provider.getMultiple(process.env.BENCH_PATH, { recursive: true, decrypt: true, maxAge: 600 })';
const POWERTOOLS = byHand(PROVIDER, GET_MULTIPLE, `export const handler = load, warm = () => ${GET_MULTIPLE};`);
const POWERTOOLS_EAGER = byHand(
  PROVIDER,
  GET_MULTIPLE,
  'const config = await load();\nexport const handler = () => config;',
);
const MIDDY = byHand(
  `import middy from '@middy/core';
import ssm from '@middy/ssm';
const invoke = middy().use(ssm({ fetchData: { all: process.env.BENCH_PATH } })).handler(() => found).before(async (request) => { found = await request.internal.all; });
let found;`,
  'invoke({}, { getRemainingTimeInMillis: () => 5000 })',
);

/** The least that any contender must do: one unsigned request over TLS. It gives the number of parameters. */
const BARE_REQUEST = `
const headers = { 'x-amz-target': 'AmazonSSM.GetParametersByPath' };
const body = await new Promise((resolve) => {
  const request = process.getBuiltinModule('node:https').request(process.env.AWS_ENDPOINT_URL_SSM, { method: 'POST', headers });
  request.on('response', (response) => response.toArray().then(resolve));
  request.end(JSON.stringify({ Path: process.env.BENCH_PATH, Recursive: true }));
});
export const handler = () => JSON.parse(Buffer.concat(body)).Parameters.length;`;

const CONSUMERS = {
  'current.cjs': "const { app } = require('app-config');\nexports.handler = exports.warm = () => app.current();",
  'function.cjs': "const { app } = require('app-config');\nexports.handler = exports.warm = () => app.get();",
  'eager.mjs': "import { app } from 'app-config';\nawait app.get();\nexport const handler = () => app.get();",
};

// Each is a folder, a stage and flags.
const LAYERS = [
  ['small', 'small'],
  ['small-cached', 'small', '--compile-cache', NODE_24],
  ['large', 'large'],
  ['packed', 'packed'],
];

const BUNDLED = {
  bundle: true,
  minify: true,
  platform: 'node',
  target: 'node24',
  mainFields: ['module', 'main'],
  conditions: ['module'],
};
// yaml is CommonJS, and an ES module has no `require` of its own.
const WITH_REQUIRE = "const require = process.getBuiltinModule('node:module').createRequire(import.meta.url);";

export function stagebind(dir, args, env) {
  return promisify(execFile)(process.execPath, [CLI, ...args, '--service', 'bench'], { cwd: dir, env });
}

export async function buildContenders(dir) {
  mkdirSync(join(dir, 'config'));
  symlinkSync(join(PEERS, 'node_modules'), join(dir, 'node_modules'));
  const write = (name, text) => writeFileSync(join(dir, name), text);
  write('config/application.yml', yaml);
  write(
    'config/schema.ts',
    `import { defineConfig } from 'stagebind';\nimport * as z from 'zod';\nexport const app = defineConfig('app', ${schemaSource});`,
  );

  const bundle = (name, contents, options = { format: 'cjs' }) =>
    buildSync({ ...BUNDLED, ...options, stdin: { contents, resolveDir: dir }, outfile: join(dir, name) });
  bundle('powertools.cjs', POWERTOOLS);
  bundle('powertools-eager.mjs', POWERTOOLS_EAGER, { format: 'esm', banner: { js: WITH_REQUIRE } });
  write(FLOOR, BARE_REQUEST);
  bundle('middy.cjs', MIDDY);
  bundle('files.cjs', byHand('', '{}'));

  for (const [out, stage, ...flags] of LAYERS) {
    await stagebind(dir, ['build', '--stage', stage, '--out', out, ...flags]);
    // Beside the layer's node_modules, both module formats find it as they would on Lambda.
    for (const [name, source] of Object.entries(CONSUMERS)) write(`${out}/layer/nodejs/${name}`, source);
  }
}
