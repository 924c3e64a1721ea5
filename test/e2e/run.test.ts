import { join } from 'node:path';
import { expect, test } from 'vitest';
import { background } from '../support/background.js';
import { cliProcess, folder, jsonOf, localSsm, node, ROOT, schemaModule, writeFiles } from '../support/fixtures.js';
import { linkPackages } from '../support/serverless.js';

const schema = (extra = '') =>
  schemaModule(`import { host } from '../lib/host';
    export const app = defineConfig('app', z.object({ host, port: z.int(), key: secret(), ${extra} }));`);
const PRINT = 'app.get().then((config) => console.log(JSON.stringify({ ...config, key: config.key.reveal() })))';
const project = (files = {}) =>
  linkPackages(
    folder({
      'serverless.yml': 'service: shop\nprovider: {environment: {APP_PORT: 1}}',
      'config/schema.ts': schema(),
      'lib/host.ts': "import * as z from 'zod';\nexport const host = z.string();",
      'config/application-dev.yml': 'app.host: dev',
      'config/application-prod.yml': 'app.host: prod',
      'config/local.env': 'APP_KEY=mine',
      'esm.mjs': `import { app } from 'app-config';\n${PRINT}`,
      'cjs.cjs': `const { app } = require('app-config');\n${PRINT}`,
      ...files,
    }),
  );
const start = (cwd, ...args) =>
  background([join(ROOT, 'dist/esm/infra/cli/main.js'), 'run', '--offline', ...args], { cwd });

test('ESM and CommonJS get the stage, its variables and local.env, with or without SSM', async () => {
  const ssm = await localSsm({ parameters: { '/config/shop/prod/app/host': 'ssm' } });
  const dir = project();
  expect(await jsonOf(cliProcess(dir, 'run --stage prod -- node esm.mjs'))).toEqual({
    host: 'ssm',
    port: 1,
    key: 'mine',
  });
  ssm.requests.length = 0;
  const offline = cliProcess(dir, 'run --stage prod --set app.port=2 -- node cjs.cjs --json', {
    STAGEBIND_OFFLINE: 'true',
  });
  expect([await jsonOf(offline), ssm.requests]).toEqual([{ host: 'prod', port: 2, key: 'mine' }, []]);
  // What a run leaves in node_modules serves no stage by itself.
  expect((await node(['esm.mjs'], { cwd: dir })).stderr).toContain('Start this program with: npx stagebind run');
});

test('Vitest can import the module, and the schema file', async () => {
  const dir = project({
    'config.test.mjs': `import { app } from 'app-config';
      import * as direct from './config/schema.ts';
      test('the stage', async () => expect([(await app.get()).host, (await direct.app.get()).host]).toEqual(['dev', 'dev']));`,
  });
  const vitest = join(ROOT, 'node_modules/vitest/vitest.mjs');
  const { code, output } = await cliProcess(dir, ['run', '--offline', '--', 'node', vitest, 'run', '--globals']);
  expect([code, output]).toEqual([0, expect.stringContaining('1 passed')]);
});

test('the exit code is passed on, and a missing secret is sent to local.env', async () => {
  const dir = project({ 'config/local.env': '' });
  expect(await cliProcess(dir, 'run --offline -- node cjs.cjs')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('set APP_KEY in config/local.env'),
  });
  expect((await cliProcess(dir, ['run', '--offline', '--', 'sh', '-c', 'exit 42'])).code).toBe(42);
  expect((await cliProcess(dir, 'run --offline -- no-such-command')).code).toBe(127);
});

test('a signal reaches the command, which chooses the exit code', async () => {
  const script = "process.on('SIGINT', () => process.exit(7)); setInterval(() => {}, 1000); console.log('ready')";
  const running = start(project(), '--', 'node', '-e', script);
  await running.prints('ready');
  running.child.kill('SIGINT');
  expect(await running.exitCode).toBe(7);
});

test('--watch restarts the command after each valid edit, and outlasts the others', async () => {
  const dir = project({ 'serve.mjs': "import './esm.mjs';\nsetInterval(() => {}, 1000);" });
  const running = start(dir, '--watch', '--', 'node', 'serve.mjs');
  await running.prints('"host":"dev"');
  for (const [file, text, printed] of [
    ['config/application-dev.yml', 'app.host: [', 'not valid YAML'],
    ['config/application-dev.yml', 'app.host: first\nstagebind.config.import: optional:../later.yml', '"host":"first"'],
    ['later.yml', 'app.host: edited', '"host":"edited"'],
    ['config/schema.ts', schema('needed: z.int()'), 'app.needed: required'],
    ['config/local.env', 'APP_KEY=other\nAPP_NEEDED=3', '"key":"other","needed":3'],
    ['lib/host.ts', "import * as z from 'zod';\nexport const host = z.string().toUpperCase();", '"host":"EDITED"'],
  ]) {
    writeFiles(dir, { [file]: text });
    await running.prints(printed);
  }
  running.child.kill('SIGTERM');
  expect(await running.exitCode).toBe(143);
});

test("--function gives the command that function's variables, configs and imports", async () => {
  const ssm = await localSsm();
  ssm.putSecret('own', '{"password": "MARKER"}');
  const dir = linkPackages(
    folder({
      'serverless.yml': `service: shop
functions:
  api: { environment: { DB_SECRET: own }, stagebind: { configs: [db], preload: true } }`,
      'config/schema.ts': schemaModule(`export const db = defineConfig('db', z.object({ password: secret() }));
export const other = defineConfig('other', z.object({ unset: z.int() }));`),
      'config/application.yml': 'stagebind.config.import: aws-secretsmanager:${DB_SECRET}?prefix=db.',
    }),
  );
  const script = "console.log(require('app-config').db.current().password.reveal(), process.env.DB_SECRET)";
  const { stdout, stderr } = await cliProcess(dir, ['run', '--function', 'api', '--', 'node', '-e', script]);
  expect(stdout, stderr).toBe('MARKER own\n');
});
