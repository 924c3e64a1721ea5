// Projects as people have them: each installs the tarball, runs `init`, and must compile and build straight after.
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { stackIn } from '../support/cdk.js';
import { folder, localSsm, node, run, temporaryFolder, writeFiles } from '../support/fixtures.js';
import { bin, INSTALL, pack, succeed } from './installing.js';

let tarball;
beforeAll(async () => {
  const work = temporaryFolder();
  tarball = await pack(work);
  return () => rmSync(work, { recursive: true });
});

const HANDLER = `import { app } from 'app-config';

export const handler = async () => {
  const { timeout, apiKey, logLevel } = await app.get();
  // @ts-expect-error: the types are the schema's, not \`any\`
  const wrong: number = logLevel;
  return [timeout.toFixed(), apiKey?.reveal(), wrong];
};
`;

const tsconfig = (compilerOptions, rest = {}) => ({ 'tsconfig.json': JSON.stringify({ compilerOptions, ...rest }) });
const CLASSIC = { target: 'es2020', module: 'commonjs', strict: true, declaration: true, esModuleInterop: true };

async function project(manager, packages, files = {}) {
  const dir = folder({ 'package.json': '{"name": "mine", "private": true}', 'src/handler.ts': HANDLER, ...files });
  await INSTALL[manager](dir, tarball, ...packages);
  await bin(dir, 'stagebind', 'init');
  return dir;
}

async function expectToWork(dir) {
  expect(await bin(dir, 'tsc', '--noEmit')).toBe('');
  const { config } = JSON.parse(await bin(dir, 'stagebind', 'invoke --stage prod --offline'));
  expect(config.app).toEqual({ name: 'mine', greeting: 'Hello from mine', logLevel: 'warn', timeout: 5000 });
}

test.each(['npm', 'pnpm'])('with %s, a project with no zod and no tsconfig.json', async (manager) => {
  const dir = await project(manager, ['typescript']);
  await expectToWork(dir);
  await bin(dir, 'stagebind', 'build');
  const schemaInLayer = readFileSync(join(dir, '.stagebind/dev/layer/nodejs/node_modules/app-config/index.cjs'));
  expect(schemaInLayer.length).toBeLessThan(150_000);
});

test("a project's overrides of the SDK do not reach the layer", async () => {
  const clients = ['ssm', 'secrets-manager', 's3', 'sts'].map((name) => [`@aws-sdk/client-${name}`, '3.758.0']);
  const manifest = { name: 'mine', private: true, overrides: Object.fromEntries(clients) };
  const dir = await project('npm', [], { 'package.json': JSON.stringify(manifest) });
  expect(readFileSync(join(dir, 'node_modules/@aws-sdk/client-ssm/package.json'), 'utf8')).toContain('"3.758.0"');
  await bin(dir, 'stagebind', 'build');
  await localSsm({ parameters: { '/config/mine/dev/app/name': 'SSM' } });
  const script = "require('app-config').app.get().then(({ name }) => console.log(name))";
  const preload = '--import=./node_modules/stagebind/preload.mjs';
  const inLambda = {
    cwd: join(dir, '.stagebind/dev/layer/nodejs'),
    env: { AWS_LAMBDA_FUNCTION_NAME: 'f', STAGEBIND_STATUS_LOG: 'off' },
  };
  expect((await node([preload, '--eval', script], inLambda)).output).toBe('SSM\n');
});

test('with pnpm, a project that emits declarations from a rootDir', async () => {
  const files = tsconfig({ ...CLASSIC, rootDir: 'src', outDir: 'dist', baseUrl: 'src' }, { include: ['src'] });
  await expectToWork(await project('pnpm', ['typescript@5', '@types/node@20'], files));
});

test('a project fresh from `npm init` and `tsc --init`', async () => {
  const dir = folder({ 'package.json': '{"name": "mine", "type": "commonjs"}' });
  await INSTALL.npm(dir, tarball, 'typescript@5');
  await bin(dir, 'tsc', '--init');
  await bin(dir, 'stagebind', 'init');
  await expectToWork(dir);
});

test.each([
  ['npm', '3.25.76'],
  ['pnpm', '3.25.76'],
  ['npm', '3.25.67'],
  ['npm', '4.0.0'],
])('with %s, a project on zod %s', async (manager, version) => {
  const files = tsconfig({ ...CLASSIC, module: 'nodenext', skipLibCheck: true });
  const dir = await project(manager, [`zod@${version}`, 'typescript@5'], files);
  await expectToWork(dir);

  const schema = (zod) => `import { defineConfig, duration, list, secret } from 'stagebind';
import { z } from '${zod}';
export const app = defineConfig('app', z.object({
  name: z.string().describe('What it is called'),
  timeout: duration().describe('How long to wait'),
  port: z.number().int().max(10).default(1),
  tags: list(z.string(), { separator: ';' }).default([]),
  limits: z.record(z.string(), z.number()).optional(),
  key: secret().optional(),
}));`;
  writeFiles(dir, { 'config/schema.ts': schema('zod/v4') });
  const set = '--set app.tags=a;b --set app.limits.Up=2 --set app.key=k';
  expect(JSON.parse(await bin(dir, 'stagebind', `invoke --offline ${set}`)).config.app).toEqual({
    name: 'mine',
    timeout: 5000,
    port: 1,
    tags: ['a', 'b'],
    limits: { Up: 2 },
    key: '[secret]',
  });
  expect(await bin(dir, 'stagebind', 'schema --markdown')).toMatch(/What it is called.*How long to wait/s);
  const stagebind = (...args) => run(join(dir, 'node_modules/.bin/stagebind'), args, { cwd: dir });
  expect((await stagebind('check', '--offline', '--set', 'app.port=11')).stderr).toMatch(/app.port: .*at most 10/);

  if (version.startsWith('3')) {
    writeFiles(dir, { 'config/schema.ts': schema('zod') });
    expect(await stagebind('check', '--offline')).toMatchObject({ code: 1, stderr: expect.stringContaining('zod/v4') });
  }
});

test("the plugin reads its settings without the project's zod", async () => {
  const dir = await project('npm', []);
  rmSync(join(dir, 'node_modules/zod'), { recursive: true });
  expect(await node(['--eval', "require('stagebind/serverless')"], { cwd: dir })).toMatchObject({ code: 0 });
  expect(JSON.parse(await bin(dir, 'stagebind', 'init --json')).todo).toEqual([
    'Add zod 3.25 or later to your dev dependencies.',
  ]);
  writeFiles(dir, { 'serverless.yml': 'service: a\ncustom: {stagebind: {dri: x}}' });
  const { stderr } = await run(join(dir, 'node_modules/.bin/stagebind'), ['show', '--offline'], { cwd: dir });
  expect([stderr, existsSync(join(dir, 'node_modules/zod'))]).toEqual([expect.stringContaining('dri'), false]);
});

test('a CommonJS CDK app on an older aws-cdk-lib compiles and synthesizes', async () => {
  const app = `import { App, Stack } from 'aws-cdk-lib';
import { Runtime } from 'aws-cdk-lib/aws-lambda';
import { NodejsFunction } from 'aws-cdk-lib/aws-lambda-nodejs';
import { StagebindConfig } from 'stagebind/cdk';

const stack = new Stack(new App({ outdir: 'cdk.out', autoSynth: true }), 'mine');
const fn = new NodejsFunction(stack, 'Fn', { entry: 'src/handler.ts', runtime: Runtime.NODEJS_20_X });
new StagebindConfig(stack, 'Config', { stage: 'prod', mirror: true }).attach(fn);`;
  const files = { 'cdk.json': '{}', 'app.ts': app, ...tsconfig({ ...CLASSIC, skipLibCheck: true }) };
  const dir = await project('npm', ['aws-cdk-lib@2.150.0', 'constructs', 'typescript@5', '@types/node@20'], files);
  await bin(dir, 'tsc');
  await succeed(dir, process.execPath, 'app.js');
  const { functionOf, gates, grantsOf } = stackIn(join(dir, 'cdk.out'), 'mine');
  expect(functionOf('Fn')).toMatchObject({
    DependsOn: expect.arrayContaining([gates[0].id]),
    Layers: [{ Ref: expect.stringMatching(/^ConfigLayer/) }],
    Environment: { Variables: { STAGEBIND_MIRROR: expect.anything() } },
  });
  expect(grantsOf('Fn')['ssm:GetParametersByPath']).toContain('parameter/config/mine/prod');
});
