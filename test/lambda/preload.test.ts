import { readFileSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { unzipSync } from 'fflate';
import { beforeAll, describe, expect, test, vi } from 'vitest';
import { stringify } from 'yaml';
import { folder, localSsm, ROOT, schemaModule, temporaryFolder, writeFiles } from '../support/fixtures.js';
import { linkPackages, osls, packaged } from '../support/serverless.js';
import { startInstance } from './runtime-api.js';

const TOOLS = join(ROOT, 'test/lambda/tools/node_modules');

/** Existing code: all that it knows of its config, it has read by the time that its module has loaded. */
const service = (configModule) => `
import 'reflect-metadata';
import { Logger } from '@aws-lambda-powertools/logger';
import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { database } from '${configModule}';

const logger = new Logger();
const { host } = database.current();

@Module({ providers: [{ provide: 'url', useValue: process.env.DATABASE_URL }] })
class AppModule {}

export const handler = async () => {
  logger.info('the whole event');
  logger.error('a failure');
  const app = await NestFactory.createApplicationContext(AppModule, { logger: false });
  return { url: app.get('url'), host, wait: process.env.WAIT };
};`;

const FILES = {
  'config/schema.ts': schemaModule(`configure({ defaults: { 'database.host': 'localhost' } });
    export const env = defineEnv(z.object({
      POWERTOOLS_LOG_LEVEL: z.enum(['INFO', 'ERROR']).default('INFO'),
      DATABASE_URL: secret(),
      WAIT: duration().default('30s'),
    }));
    export const database = defineConfig('database', z.object({ host: z.string(), password: secret() }));
    export const mail = defineConfig('mail', z.object({ key: secret() }));`),
  'config/application.yml': 'DATABASE_URL: postgres://shop:${database.password}@${database.host}',
  'config/application-prod.yml': 'POWERTOOLS_LOG_LEVEL: ERROR\ndatabase.host: db',
  'untouched.cjs': 'const { DATABASE_URL } = process.env;\nexports.handler = async () => DATABASE_URL;',
  'refreshing.cjs': `const { env } = require('app-config');
    const atImport = process.env.DATABASE_URL;
    exports.handler = async () => (await env.get(), [atImport, process.env.DATABASE_URL]);`,
  'parent.cjs': `const { execFileSync } = require('node:child_process');
    const { once } = require('node:events');
    const { Worker } = require('node:worker_threads');
    exports.handler = async () => [
      execFileSync(process.execPath, ['--print', 'process.env.WAIT'], { encoding: 'utf8' }).trim(),
      ...(await once(new Worker(__dirname + '/worker.cjs'), 'message')),
    ];`,
  'worker.cjs': "require('app-config');\nrequire('node:worker_threads').parentPort.postMessage(process.env.WAIT);",
  'required.cjs': 'globalThis.tracers = ["required"];',
  'imported.mjs': 'globalThis.tracers.push("imported", process.env.WAIT);',
  'traced.cjs': 'exports.handler = async () => globalThis.tracers;',
};

const BUILDS = {
  plainCjs: { format: 'cjs', bundle: false },
  plainEsm: { format: 'esm', bundle: false },
  bundledCjs: { format: 'cjs', bundle: true },
  bundledEsm: { format: 'esm', bundle: true },
};

/** A bundle holds its own copy of the schema and of stagebind. */
function compile(dir, name, { format, bundle }) {
  const banner = "const require = process.getBuiltinModule('node:module').createRequire(import.meta.url);";
  buildSync({
    stdin: { contents: service(bundle ? './config/schema' : 'app-config'), loader: 'ts', resolveDir: dir },
    tsconfigRaw: { compilerOptions: { experimentalDecorators: true } },
    outfile: join(dir, `${name}.${format === 'esm' ? 'mjs' : 'cjs'}`),
    platform: 'node',
    format,
    bundle,
    ...(bundle && {
      nodePaths: [TOOLS],
      external: ['class-*', '@nestjs/platform-*', '@nestjs/microservices', '@nestjs/websockets'],
    }),
    ...(bundle && format === 'esm' && { banner: { js: banner } }),
  });
}

let work;
beforeAll(async () => {
  work = linkPackages(temporaryFolder());
  const dir = writeFiles(join(work, 'service'), FILES);
  for (const [name, build] of Object.entries(BUILDS)) compile(dir, name, build);
  const names = [...Object.keys(BUILDS), 'untouched', 'refreshing', 'parent', 'traced'];
  const functions = Object.fromEntries(
    names.map((name) => [name, { handler: `${name}.handler`, stagebind: { configs: ['env', 'database'] } }]),
  );
  functions.traced.environment = { NODE_OPTIONS: '--import ./imported.mjs --require ./required.cjs' };
  functions.everything = { handler: 'untouched.handler' };
  const provider = { name: 'aws', runtime: 'nodejs24.x' };
  const rest = { plugins: ['stagebind/serverless'], package: { excludeDevDependencies: false } };
  writeFiles(dir, { 'serverless.yml': stringify({ service: 'shop', provider, functions, ...rest }) });
  const { code, output } = await osls(dir, `package --stage prod --package ${join(work, 'out')}`);
  expect(code, output).toBe(0);
  return () => rmSync(work, { recursive: true });
});

/** Lays out a function's zips as Lambda does, in a folder that stands for the root. */
function start(name, env) {
  const { functionOf, layer } = packaged(join(work, 'out'));
  const { Code, Handler, Environment } = functionOf(name[0].toUpperCase() + name.slice(1));
  const root = folder();
  const unpack = (dir, { S3Key }) =>
    writeFiles(join(root, dir), unzipSync(readFileSync(join(work, 'out', S3Key.split('/').at(-1)))));
  const [task, opt] = [unpack('var/task', Code), unpack('opt', layer.Properties.Content)];
  if (name.startsWith('plain')) {
    // In place of the packages that the zip would hold, and of Lambda's search of NODE_PATH for `import`.
    symlinkSync(TOOLS, join(task, 'node_modules'));
    symlinkSync(join(opt, 'nodejs/node_modules'), join(root, 'node_modules'));
  }
  const NODE_OPTIONS = Environment.Variables.NODE_OPTIONS.replace('=/opt/', `=${opt}/`);
  return startInstance({ task, opt, handler: Handler, env: { ...Environment.Variables, NODE_OPTIONS, ...env } });
}

const PASSWORD = '/config/shop/prod/database/password';
const URL = 'postgres://shop:MARKER@db';
const seeded = () => localSsm({ parameters: { [PASSWORD]: { value: 'MARKER', type: 'SecureString' } } });

describe.each(['sdk', 'lean'])('with the %s transport', (transport) => {
  test.each(Object.keys(BUILDS))("in %s, Powertools' logger and a Nest module find their variables", async (name) => {
    const ssm = await seeded();
    const instance = await start(name, { ...ssm.env, STAGEBIND_SSM_TRANSPORT: transport });
    expect([instance.initError, ssm.requests.length]).toEqual([undefined, 1]);
    expect(await instance.invoke()).toEqual({ response: { url: URL, host: 'db', wait: '30s' } });
    await vi.waitFor(() => expect(instance.logs()).toContain('a failure'));
    expect(instance.logs()).not.toMatch(/the whole event|stagebind\.(?!loaded)/);
    expect(ssm.requests).toHaveLength(1);
  });
});

test('a handler that knows nothing of stagebind has the variables, and its own one wins', async () => {
  const { env } = await seeded();
  expect((await (await start('untouched', env)).invoke()).response).toBe(URL);
  expect((await (await start('untouched', { ...env, DATABASE_URL: 'own' })).invoke()).response).toBe('own');
});

test('a refresh updates process.env, and what was read earlier stays', async () => {
  const ssm = await seeded();
  const instance = await start('refreshing', { ...ssm.env, STAGEBIND_TTL: '0' });
  ssm.put(PASSWORD, 'rotated', 'SecureString');
  expect((await instance.invoke()).response).toEqual([URL, 'postgres://shop:rotated@db']);
});

test('a function that lists no configs loads them all, and a missing value fails its init', async () => {
  const { initError, logs } = await start('everything', (await seeded()).env);
  expect(initError).toMatchObject({ errorType: 'ConfigError', errorMessage: expect.stringContaining('mail.key') });
  await vi.waitFor(() => expect(logs()).toContain('mail.key: required'));
  expect(JSON.stringify(initError) + logs()).not.toContain('MARKER');
});

test('so does a denial', async () => {
  const ssm = await seeded();
  ssm.inject({ kind: 'denied' });
  expect((await start('untouched', ssm.env)).initError.errorMessage).toContain('ssm:GetParametersByPath');
});

test('child processes and workers inherit the variables, and do not load again', async () => {
  const ssm = await seeded();
  const instance = await start('parent', ssm.env);
  expect([(await instance.invoke()).response, ssm.requests.length]).toEqual([['30s', '30s'], 1]);
  await vi.waitFor(() => expect(instance.logs().match(/stagebind\.[\w-]+/g)).toEqual(['stagebind.loaded']));
});

test("a tracer's modules still load, and one that is imported finds the variables", async () => {
  const instance = await start('traced', (await seeded()).env);
  expect((await instance.invoke()).response).toEqual(['required', 'imported', '30s']);
});

describe('without the option, as in a hand-written template', () => {
  test.each(['refreshing', 'bundledCjs'])('%s logs a warning as it imports its config', async (name) => {
    const instance = await start(name, { ...(await seeded()).env, NODE_OPTIONS: '' });
    await vi.waitFor(() => expect(instance.logs()).toMatch(/stagebind.not-preloaded.*NODE_OPTIONS/));
  });

  test.each([{ STAGEBIND_PRELOAD: 'false' }, { STAGEBIND_CONFIGS: 'database' }])('%j logs no warning', async (env) => {
    const instance = await start('refreshing', { ...(await seeded()).env, NODE_OPTIONS: '', ...env });
    expect((await instance.invoke()).response).toEqual([null, URL]);
    await vi.waitFor(() => expect(JSON.parse(instance.logs()).event).toBe('stagebind.loaded'));
  });
});
