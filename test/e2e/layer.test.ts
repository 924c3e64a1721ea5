import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { cliProcess, folder, jsonOf, localSsm, node, ROOT, schemaModule, writeFiles } from '../support/fixtures.js';
import { unzip } from '../support/serverless.js';

const SERVICE = {
  'config/schema.ts': schemaModule(`
    const tree: z.ZodType = z.lazy(() => z.object({ name: z.string(), kids: z.array(tree).default([]) }));
    export const app = defineConfig('app', z.object({
      layers: z.record(z.string(), z.string()), items: z.array(z.int()), url: z.string(), password: secret(), wait: duration().optional(), tree: tree.optional(),
    }));`),
  'config/application.yml':
    'app:\n  layers: {a: base, b: base, c: base, d: base}\n  url: ${app.layers.d}\n---\nspring.config.activate.on-profile: dev\napp.url: DEV-ONLY',
  'config/application-prod.yml': 'app.layers: {b: prod, c: prod, d: prod}',
  'config/application-dev.yml': 'app.layers.b: DEV-ONLY',
};
const PARAMETERS = {
  ...Object.fromEntries(Array.from({ length: 22 }, (_, n) => [`/config/other/prod/app/items/${n}`, String(n)])),
  '/config/other/prod/app/layers/c': 'ssm',
  '/config/other/prod/app/layers/d': 'ssm',
  '/config/other/prod/app/password': { value: 'MARKER', type: 'SecureString' },
};

async function built(files = SERVICE, flags = [], env = {}) {
  const dir = folder(files);
  await jsonOf(
    cliProcess(dir, ['build', '--service', 'other', '--stage', 'prod', '--out', 'out', '--json', ...flags], env),
  );
  // Beside the layer's node_modules, a script resolves it by both import and require.
  const nodejs = join(dir, 'out/layer/nodejs');
  const run = (name, source, variables = {}) =>
    node(['--no-experimental-require-module', join(writeFiles(nodejs, { [name]: source }), name)], {
      cwd: folder(),
      env: variables,
    });
  return { dir, nodejs, run, zip: join(dir, 'out/layer.zip') };
}

test("another service's layer binds files, 25 parameters and a variable in order", async () => {
  const ssm = await localSsm({ parameters: PARAMETERS });
  const { run } = await built();
  expect(ssm.requests).toHaveLength(0);
  const script = `
    import { createRequire } from 'node:module';
    import { app } from 'app-config';
    import { ConfigError, loadEnvironment, duration } from 'stagebind';
    import { evaluate } from 'stagebind/expression';
    import middleware from 'stagebind/middy';
    const require = createRequire(import.meta.url);
    const [imported, required] = await Promise.all([app.get(), require('app-config').app.get()]);
    const loaded = Object.keys(require.cache).map((path) => path.split('/').at(-1));
    const environment = await loadEnvironment();
    const request = { context: {} };
    await middleware({ app }).before(request);
    const caught = await (async () => evaluate(environment, '#{1 +}'))().catch((error) => error instanceof ConfigError);
    const wait = evaluate(environment, "#{'\${app.layers.b}'.length() + 's'}", { schema: duration() });
    console.log(JSON.stringify({ imported, shared: imported === required && imported === request.context.config.app, loaded, caught, wait }));`;
  expect(await jsonOf(run('function.mjs', script, { APP_LAYERS_D: 'variable' }))).toEqual({
    imported: {
      layers: { a: 'base', b: 'prod', c: 'ssm', d: 'variable' },
      items: [...Array(22).keys()],
      url: 'variable',
      password: '[secret]',
    },
    shared: true,
    loaded: ['index.cjs', 'index.cjs', 'manifest.json', 'expression.cjs', 'middy.cjs', 'ssm-sdk.cjs'],
    caught: true,
    wait: 4000,
  });
  expect(ssm.requests).toHaveLength(3);
});

const PRINT =
  "require('app-config').app.get().then((config) => console.log(JSON.stringify({ config, loaded: Object.keys(require.cache).join() })))";

test('variables override the built-in path and transport, and lean leaves the SDK unloaded', async () => {
  await localSsm({ parameters: { '/mine/app/items': '7', '/mine/app/password': 'x' } });
  const { run } = await built();
  const { config, loaded } = await jsonOf(
    run('function.cjs', PRINT, { STAGEBIND_SSM_PATHS: '/none, /mine', STAGEBIND_SSM_TRANSPORT: 'lean' }),
  );
  expect([config.items, /sdk|yaml/.test(loaded)]).toEqual([[7], false]);
});

test("the SDK's other credential providers load when they are needed", async () => {
  const ssm = await localSsm({ parameters: PARAMETERS });
  const { dir, run } = await built({
    ...SERVICE,
    credentials: '[default]\naws_access_key_id=from-file\naws_secret_access_key=x',
  });
  await jsonOf(
    run('function.cjs', PRINT, {
      AWS_ACCESS_KEY_ID: '',
      AWS_SHARED_CREDENTIALS_FILE: join(dir, 'credentials'),
      STAGEBIND_SSM_TRANSPORT: 'lean',
    }),
  );
  expect(ssm.requests[0].headers.authorization).toContain('Credential=from-file/');
});

test("the schema module's configure() applies, and YAML in SSM is parsed", async () => {
  await localSsm({ parameters: { '/docs/one': 'app: {items: [5]}' } });
  const schema = `${SERVICE['config/schema.ts']}configure({ sources: [{ name: 'mine', load: () => ({ 'app.password': 'x' }) }] });`;
  const { run } = await built({
    ...SERVICE,
    'config/schema.ts': schema,
    'config/application-prod.yml': 'spring.config.import: aws-parameterstore:/docs/?extension=yaml',
  });
  expect((await jsonOf(run('function.cjs', PRINT))).config.items).toEqual([5]);
});

test.each([[[]], [['--compile-cache']]])(
  'the same input gives the same bytes, in any folder, zone and shell (%j)',
  async (flags) => {
    await localSsm({ parameters: PARAMETERS });
    const first = await built(SERVICE, flags, { TZ: 'Asia/Tokyo', APP_URL: 'SHELL', SPRING_PROFILES_INCLUDE: 'dev' });
    const second = await built(SERVICE, flags, { TZ: 'America/Lima' });
    expect(readFileSync(first.zip).equals(readFileSync(second.zip))).toBe(true);
    const contents = Object.values(unzip(first.zip)).join('');
    for (const absent of ['DEV-ONLY', 'MARKER', first.dir, ROOT]) expect(contents).not.toContain(absent);
    expect(
      (await first.run('function.mjs', "import { app } from 'app-config'; console.log((await app.get()).url)")).stdout,
    ).toBe('ssm\n');
  },
);

test('a compile cache that V8 refuses, or that is missing, does no harm', async () => {
  await localSsm({ parameters: PARAMETERS });
  const { nodejs, run } = await built(SERVICE, ['--compile-cache']);
  writeFiles(nodejs, { 'node_modules/app-config/index.cache': 'from another V8' });
  rmSync(join(nodejs, 'node_modules/stagebind/index.cache'));
  expect((await jsonOf(run('function.cjs', PRINT))).config.url).toBe('ssm');
});

test('a compile cache is not asked of a program that is not Node', async () => {
  const args = 'build --service other --stage prod --compile-cache /usr/bin/true';
  const { code, stderr } = await cliProcess(folder(SERVICE), args);
  expect([code, stderr]).toEqual([1, expect.stringContaining('could not run the layer (it wrote no cache)')]);
});

test.each([[[]], [['--compile-cache']]])(
  "an uncaught ConfigError is printed with little code, and none of the files' values (%j)",
  async (flags) => {
    const schema = schemaModule("export const app = defineConfig('app', z.object({ key: secret(), port: z.int() }));");
    const { run } = await built({ 'config/schema.ts': schema, 'config/application.yml': 'app.key: MARKER' }, flags);
    const script = "import { app } from 'app-config'; await app.get();";
    const { stderr } = await run('server.mjs', script, { STAGEBIND_SSM_PATHS: '' });
    expect(stderr).toMatch(/^ConfigError: 1 problem/m);
    expect(stderr).not.toContain('MARKER');
    expect(stderr.length).toBeLessThan(5000);
  },
);

test("a file's text comes out of the layer as it went in", async () => {
  const url = `' " \\ \\' \\n \n \r \u20280 && code() \0 \` $& é😀 </script> ${'long '.repeat(200)}`;
  const schema = schemaModule("export const app = defineConfig('app', z.object({ url: z.string() }));");
  const files = { 'config/schema.ts': schema, 'config/application.json': JSON.stringify({ app: { url } }) };
  const { run } = await built(files, ['--compile-cache']);
  expect((await jsonOf(run('function.cjs', PRINT, { STAGEBIND_SSM_PATHS: '' }))).config).toEqual({ url });
});

test('the commands and the layer run the same schema, in which classes keep their names', async () => {
  const schema = schemaModule(`
    class BusyError extends Error {}
    const code = ((someLongName: number) => someLongName + 1).toString();
    export const app = defineConfig('app', z.object({ error: z.string().default(BusyError.name), code: z.string().default(code) }));`);
  const { dir, run } = await built({ 'config/schema.ts': schema });
  const { config } = await jsonOf(run('function.cjs', PRINT, { STAGEBIND_SSM_PATHS: '' }));
  expect(config.error).toBe('BusyError');
  const { stdout } = await cliProcess(dir, 'show --stage prod --offline');
  for (const value of Object.values(config)) expect(stdout).toContain(JSON.stringify(value));
});

test('the layer names the licence of each package that it includes', async () => {
  const notices = unzip((await built()).zip)['nodejs/node_modules/stagebind/THIRD-PARTY-NOTICES.txt'];
  for (const name of ['@aws-sdk/client-ssm', '@smithy/core', 'yaml', 'dotenv', 'zod'])
    expect(notices).toMatch(new RegExp(`^${name} \\d`, 'm'));
  expect(notices).toContain('Apache License');
});

test('the layer holds no more of zod than the schema uses', async () => {
  const sizeWith = async (importLine) => {
    const source = `${importLine}\nimport { defineConfig, duration } from 'stagebind';\nexport const app = defineConfig('app', z.object({ wait: z.optional(duration()) }));`;
    return unzip((await built({ 'config/schema.ts': source })).zip)['nodejs/node_modules/app-config/index.cjs'].length;
  };
  expect(await sizeWith("import * as z from 'zod/mini';")).toBeLessThan(45_000);
  expect(await sizeWith("import { z } from 'zod';")).toBeLessThan(120_000);
});

test('its type declarations stand alone', async () => {
  const { nodejs } = await built();
  const consumer = `
    import { app } from 'app-config';
    export async function use() {
      const config = await app.get();
      const values: [number | undefined, string, string | undefined] = [config.wait, config.password.reveal(), config.tree?.kids[0]?.kids[0]?.name];
      // @ts-expect-error
      config.items.push(1);
      // @ts-expect-error
      config.nope;
      return values;
    }`;
  const tsconfig = JSON.stringify({ compilerOptions: { strict: true, noEmit: true, module: 'nodenext', types: [] } });
  writeFiles(nodejs, { 'esm.mts': consumer, 'cjs.cts': consumer, 'tsconfig.json': tsconfig });
  expect(await node([join(ROOT, 'node_modules/typescript/bin/tsc')], { cwd: nodejs })).toMatchObject({
    code: 0,
    output: '',
  });
});

test('build refuses what the files get wrong, and will not replace a folder of other files', async () => {
  const build = (files) => cliProcess(folder({ ...SERVICE, ...files }), 'build --service s --stage prod --out out');
  expect(await build({ 'config/application-prod.yml': 'app.wait: soon' })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('1 problem in stage prod'),
  });
  expect(await build({ 'out/layer/mine.txt': '' })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('not a stagebind layer'),
  });
});

test.each(['sdk', 'lean'])('a process frozen in mid-request recovers when thawed (%s)', async (transport) => {
  const ssm = await localSsm({ parameters: PARAMETERS });
  ssm.inject({ kind: 'hang', times: 1 });
  const { nodejs } = await built();
  const env = { ...process.env, STAGEBIND_TIMEOUT: '2s', STAGEBIND_SSM_TRANSPORT: transport };
  const child = spawn(process.execPath, ['--eval', PRINT], { cwd: nodejs, env });
  const [output, exit] = [text(child.stdout), once(child, 'exit')];
  await vi.waitFor(() => expect(ssm.pending).toBe(1), 20_000);
  child.kill('SIGSTOP');
  await sleep(2500);
  child.kill('SIGCONT');
  expect([JSON.parse(await output).config.url, (await exit)[0]]).toEqual(['ssm', 0]);
});

test.each(['dev', 'prod'])('the demo shows stage %s', async (stage) => {
  const { code, stdout } = await node([join(ROOT, 'scripts/demo.mjs'), '--stage', stage]);
  expect([code, stdout]).toEqual([0, expect.stringContaining(`application-${stage}.yml:`)]);
  expect(stdout).toMatch(/app\.database\.password +\[secret] +SSM \/config\/shop/);
});

describe('the warm-up', () => {
  const IN_LAMBDA = { AWS_LAMBDA_FUNCTION_NAME: 'test' };
  const WATCHED = {
    'config/schema.ts': schemaModule(`
      const ran = (name: string, result?: unknown) => (value?: unknown) => (((globalThis as any).ran ??= []).push(name), result ?? value);
      export const app = defineConfig('app', z.object({
        changed: z.string().transform(ran('transform')),
        checked: z.string().refine(ran('refine', true)),
        either: z.union([z.object({ a: z.string().transform(ran('union')) }), z.int()]),
        made: z.string().default(ran('default', 'x') as () => string),
        plain: z.object({ n: z.int() }),
      }));`),
    'config/application.yml': 'app: {changed: a, checked: b, either: {a: c}, plain: {n: 1}}',
  };
  // Waits long enough for a request to have gone out, and leaves the process to end by itself.
  const IMPORT_ONLY = `
    require('app-config');
    const loaded = () => Object.keys(require.cache).map((path) => path.split('/').at(-1)).filter((name) => !/^(index.cjs|manifest.json)$/.test(name));
    setTimeout(() => console.log(JSON.stringify({ loaded: loaded().slice(1), ran: globalThis.ran ?? [] })), 300);`;

  test('loads the transport that will be used, in Lambda only, and neither connects nor runs code of the user', async () => {
    const server = createServer((socket) => socket.destroy());
    const connected = vi.fn();
    await once(server.on('connection', connected).listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void server.close());
    const { run } = await built(WATCHED);
    const endpoint = { AWS_ENDPOINT_URL: `https://127.0.0.1:${server.address().port}` };
    for (const [variables, loaded] of [
      [{}, []],
      [IN_LAMBDA, ['ssm-sdk.cjs']],
      [{ ...IN_LAMBDA, STAGEBIND_SSM_TRANSPORT: 'lean' }, []],
      [{ ...IN_LAMBDA, STAGEBIND_MIRROR: 's3://bucket/key' }, ['s3-sdk.cjs']],
      [{ ...IN_LAMBDA, STAGEBIND_SSM_PATHS: '' }, []],
      [{ ...IN_LAMBDA, STAGEBIND_WARM_UP: 'false' }, []],
      [{ ...IN_LAMBDA, IS_OFFLINE: 'true' }, []],
      [{ ...IN_LAMBDA, IS_OFFLINE: 'false', IS_LOCAL: 'false' }, ['ssm-sdk.cjs']],
    ]) {
      const result = await jsonOf(run('function.cjs', IMPORT_ONLY, { ...endpoint, ...variables }));
      expect(result, JSON.stringify(variables)).toEqual({ loaded, ran: [] });
    }
    expect(connected).not.toHaveBeenCalled();
  });

  test("loads Node's HTTPS client for the lean transport", async () => {
    const { run } = await built();
    const script = `const asked = [], { getBuiltinModule } = process;
      process.getBuiltinModule = (name) => (asked.push(name), getBuiltinModule(name));
      require('app-config');
      setImmediate(() => console.log(String(asked.includes('node:https'))));`;
    expect(await jsonOf(run('function.cjs', script, { ...IN_LAMBDA, STAGEBIND_SSM_TRANSPORT: 'lean' }))).toBe(true);
  });

  test('leaves every fault to the first get(), and the settings open until then', async () => {
    await localSsm({ parameters: { ...PARAMETERS, '/late/app/items': '7', '/late/app/password': 'x' } });
    const { run } = await built();
    const script = (change) => `
      const { app } = require('app-config');
      setTimeout(() => {
        ${change};
        app.get().then(({ items }) => items, (error) => error.issues[0].name).then((result) => console.log(JSON.stringify(result)));
      });`;
    const outcome = (variables, change = '') =>
      jsonOf(run('function.cjs', script(change), { ...IN_LAMBDA, ...variables }));
    expect(await outcome({ STAGEBIND_TTL: 'soon' })).toBe('STAGEBIND_TTL');
    expect(await outcome({ STAGEBIND_MIRROR: 'nowhere' })).toBe('STAGEBIND_MIRROR');
    expect(await outcome({ STAGEBIND_APPLICATION_JSON: '{' })).toContain('STAGEBIND_APPLICATION_JSON');
    expect(await outcome({ APP_WAIT: 'soon' })).toBe('app.wait');
    expect(await outcome({}, "process.env.STAGEBIND_SSM_PATHS = '/late'")).toEqual([7]);
  });

  test('also serves a function that defines its own configs', async () => {
    const { run } = await built();
    const script = `require('stagebind');
      setImmediate(() => console.log(String(Object.keys(require.cache).some((path) => path.endsWith('ssm-sdk.cjs')))));`;
    expect(await jsonOf(run('function.cjs', script, IN_LAMBDA))).toBe(true);
  });
});

test("in Lambda, the layer's SDK reads all three services, and tells their errors apart", async () => {
  const ssm = await localSsm({ parameters: PARAMETERS });
  const secret = 'arn:aws:secretsmanager:eu-west-1:111122223333:secret:url';
  ssm.putSecret('url', '{"app.url": "secret"}');
  const imports = `aws-secretsmanager:${secret}, optional:aws-secretsmanager:${secret}2, optional:aws-parameterstore:none`;
  const { run } = await built({ ...SERVICE, 'config/application-prod.yml': `spring.config.import: ${imports}` });
  const variables = { AWS_LAMBDA_FUNCTION_NAME: 'test', STAGEBIND_TIMEOUT: '30s' };
  ssm.inject({ kind: 'throttle', times: 2 });
  expect((await jsonOf(run('function.cjs', PRINT, variables))).config.url).toBe('secret');

  const { stdout, stderr } = await run('function.cjs', PRINT, { ...variables, STAGEBIND_MIRROR: 's3://bucket/key' });
  expect([JSON.parse(stdout).config.url, stderr]).toEqual(['secret', expect.stringContaining('does not exist')]);

  ssm.inject({ kind: 'denied' });
  expect((await run('function.cjs', PRINT, variables)).stderr).toContain('denied access (AccessDeniedException)');
});

test.each([
  ['', 1],
  ['statusLog: false', 0],
])(
  "in Lambda, a layer with the settings '%s' logs %i status lines, beside the program's own output",
  async (settings, lines) => {
    await localSsm({ parameters: PARAMETERS });
    const { run } = await built({ ...SERVICE, 'stagebind.yml': `service: other\n${settings}` });
    const script =
      "const { app } = require('app-config'); app.get().then(() => console.log(JSON.stringify(app.status())));";
    const { stdout, stderr } = await run('function.cjs', script, {
      AWS_LAMBDA_FUNCTION_NAME: 'test',
      STAGEBIND_TIMEOUT: '30s',
    });
    const logged = stderr
      .split('\n')
      .filter((line) => line.startsWith('{'))
      .map((line) => JSON.parse(line));
    expect(JSON.parse(stdout)).toMatchObject({ stage: 'prod', source: 'ssm' });
    expect(logged).toMatchObject(Array(lines).fill(JSON.parse(stdout)));
  },
);

test("a layer's files count in its version, and the folder that it was built in does not", async () => {
  await localSsm({ parameters: PARAMETERS });
  const script =
    "const { app } = require('app-config'); app.get().then(() => console.log(JSON.stringify(app.status().version)));";
  const versions = [];
  for (const files of [SERVICE, SERVICE, { ...SERVICE, 'config/application-prod.yml': 'app.layers.b: other' }])
    versions.push(await jsonOf((await built(files)).run('function.cjs', script)));
  expect(versions.map((version) => version === versions[0])).toEqual([true, true, false]);
});
