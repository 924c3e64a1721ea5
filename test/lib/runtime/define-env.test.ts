import { describe, expect, onTestFinished, test, vi } from 'vitest';
import * as z from 'zod';
import { overrideConfig } from '../../../infra/testing.js';
import { configure, dataSize, defineConfig, defineEnv, duration, loadEnvironment, secret } from '../../../lib/index.js';
import { sharedRuntime } from '../../../lib/runtime/shared.js';
import { rememberExports } from '../../../lib/sources/exported.js';
import { configError, folder, localSsm } from '../../support/fixtures.js';

/** `files` may be just the text of application.yml. */
function useFiles(files, options = {}) {
  onTestFinished(rememberExports());
  const dir = folder(typeof files === 'string' ? { 'application.yml': files } : files);
  configure({ dir, profiles: ['prod'], ttl: 0, ...options });
  return dir;
}

async function withSsm(files, parameters, options) {
  const ssm = await localSsm({ parameters });
  const dir = useFiles(files, { ssm: { paths: ['/p/'] }, ...options });
  return { ssm, dir };
}

async function textOf(schema, files, options) {
  useFiles(files, options);
  await defineEnv(z.object({ MY_VALUE: schema })).get();
  return process.env.MY_VALUE;
}

const texts = z.array(z.string());
const counts = z.record(z.string(), z.int());

describe("a variable's text", () => {
  test.each([
    ['30s', duration(), '30s'],
    ['1.10', z.number(), '1.10'],
    ['0123', z.string(), '0123'],
    ['yes', z.boolean(), 'yes'],
    ['2020-01-02', z.date(), '2020-01-02'],
    ['""', z.string(), ''],
    ['pa$$', secret(), 'pa$$'],
    ['a-${other.name}', z.string().transform((text) => text.length), 'a-b'],
    ['\\${other.name}', z.string(), '${other.name}'],
    ['a, b', texts, 'a, b'],
    ['\'["a",  "${other.name}"]\'', texts, '["a",  "b"]'],
    ['a=1', counts, 'a=1'],
    ['[a, 1]', texts, '["a","1"]'],
    ['[]', texts, '[]'],
    ['{}', counts, '{}'],
    ['[1, 1, 2]', z.array(z.int()), '[1,1,2]'],
    ['[a]', z.set(z.string()), '["a"]'],
    ['${other.list}', texts, '["c","d"]'],
    ['{Mixed.Key: 1}', counts, '{"Mixed.Key":1}'],
    ['{a: [1, x]}', z.unknown(), '{"a":[1,"x"]}'],
    ['[1m]', z.union([z.boolean(), z.array(duration())]), '["1m"]'],
    [
      '{max-wait: 1m, key: k}',
      z.object({ maxWait: duration(), key: secret(), size: dataSize().default('1MB'), no: z.int().optional() }),
      '{"maxWait":"1m","key":"k","size":"1MB"}',
    ],
    ['null', z.string().nullable(), undefined],
    ['""', z.int().optional(), undefined],
    ['""', z.int().default(3), '3'],
  ])('%s is as written, or else JSON (%#)', async (written, schema, text) => {
    expect(await textOf(schema, `other: {name: b, list: [c, d]}\nMY_VALUE: ${written}`)).toBe(text);
  });

  test.each([
    [z.string().default('a'), 'a'],
    [z.int().default(0), '0'],
    [z.boolean().default(false), 'false'],
    [z.bigint().default(2n ** 64n), '18446744073709551616'],
    [duration().default('5s'), '5s'],
    [secret().default('dev'), 'dev'],
    [z.date().default(new Date(0)), '1970-01-01T00:00:00.000Z'],
    [texts.default(['a']), '["a"]'],
    [z.set(z.int()).default(new Set([1])), '[1]'],
    [z.object({ key: secret().default('k') }), '{"key":"k"}'],
    [z.object({ wait: duration() }).prefault({ wait: '5s' }), '{"wait":"5s"}'],
    [z.union([z.boolean(), duration().default('5s')]), '5s'],
    [z.union([z.int().default(4), z.string()]), '4'],
    [z.string().optional(), undefined],
    [texts.optional(), undefined],
    [z.string().nullable().default(null), undefined],
  ])('is its default if nothing sets it (%#)', async (schema, text) => {
    expect(await textOf(schema, '')).toBe(text);
  });

  test('is what the config has, where a function gives the default', async () => {
    useFiles('');
    const env = defineEnv(z.object({ MY_ID: z.string().default(() => crypto.randomUUID()) }));
    expect((await env.get()).MY_ID).toBe(process.env.MY_ID);
  });

  test.each([
    ['MY_VALUE: {a: 1}', 'MY_VALUE: \'{"b": 2}\''],
    ['MY_VALUE: a=1', 'MY_VALUE: {b: 2}'],
    ['MY_VALUE: a=1', 'MY_VALUE: b=2'],
  ])('holds every key of a map that %j and %j merge into', async (base, prod) => {
    const text = await textOf(counts, { 'application.yml': base, 'application-prod.yml': prod });
    expect(JSON.parse(text)).toEqual({ a: 1, b: 2 });
  });

  test('cannot hold NUL', async () => {
    const { issues } = await configError(textOf(z.string(), 'MY_VALUE: "a\\0b"'));
    expect([issues, process.env.MY_VALUE]).toMatchObject([[{ name: 'MY_VALUE', code: 'invalid' }], undefined]);
  });
});

describe('sources', () => {
  test.each(['MY_VALUE', 'my-value', 'myValue'])('a file or a parameter may spell the name as %s', async (name) => {
    expect(await textOf(z.string(), `${name}: file`)).toBe('file');
    await localSsm({ parameters: { [`/p/${name}`]: 'ssm' } });
    expect(await textOf(z.string(), 'MY_VALUE: file', { ssm: { paths: ['/p/'] } })).toBe('ssm');
  });

  test.each([undefined, 'SHOP'])("the function's own variable wins, with envPrefix %s", async (envPrefix) => {
    vi.stubEnv('MY_VALUE', 'own');
    useFiles('MY_VALUE: file', { envPrefix });
    const bound = await defineEnv(z.object({ MY_VALUE: z.string() })).get();
    expect([bound.MY_VALUE, process.env.MY_VALUE, process.env.STAGEBIND_EXPORTED]).toEqual(['own', 'own', undefined]);
  });

  test('its own variable stays as it is, even where a file adds to the map', async () => {
    vi.stubEnv('MY_VALUE', 'b=2');
    expect(await textOf(counts, 'MY_VALUE: {a: 1}')).toBe('b=2');
  });

  test('a variable with the envPrefix sets it too', async () => {
    vi.stubEnv('SHOP_MY_VALUE', 'prefixed');
    expect(await textOf(z.string(), 'MY_VALUE: file', { envPrefix: 'SHOP' })).toBe('prefixed');
  });

  test('a variable that only looks like it does not', async () => {
    for (const name of ['MYVALUE', 'my_value', 'MY_VALUE_0']) vi.stubEnv(name, 'other');
    expect(await textOf(texts, 'MY_VALUE: file')).toBe('file');
  });

  test('an imported .env file sets it', async () => {
    const files = { 'application.yml': 'stagebind.config.import: a.env', 'a.env': 'MY_VALUE=dotenv' };
    expect(await textOf(z.string(), files)).toBe('dotenv');
  });

  test('an error names the variable as it is written, and nothing is exported', async () => {
    await withSsm('MY_SET: a', {});
    const { issues } = await configError(defineEnv(z.object({ MY_SET: z.string(), tableName: z.string() })).get());
    expect(issues).toMatchObject([
      { name: 'tableName', hints: ['set /p/tableName in SSM, or a variable of that name'] },
    ]);
    expect(process.env.MY_SET).toBeUndefined();
  });

  test('a secret stays out of errors, and out of the chain', async () => {
    const { dir } = await withSsm('', { '/p/MY_KEY': { value: 'MARKER', type: 'SecureString' } });
    await defineEnv(z.object({ MY_KEY: z.string() })).get();
    expect([process.env.MY_KEY, (await loadEnvironment({ dir })).get('MY_KEY')]).toEqual(['MARKER', undefined]);

    vi.stubEnv('MY_URL', 'MARKER');
    useFiles('', { envPrefix: 'SHOP' });
    expect((await configError(defineEnv(z.object({ MY_URL: secret(z.url()) })).get())).message).not.toContain('MARKER');
  });
});

describe('a refresh', () => {
  const fields = z.object({ MY_HOST: z.string(), MY_PORT: z.int().optional() });

  test('updates and removes variables, before any listener runs', async () => {
    const { ssm } = await withSsm('app.url: http://${MY_HOST}', { '/p/MY_HOST': 'one', '/p/MY_PORT': '1' });
    const [env, url] = [defineEnv(fields), defineConfig('app.url', z.string())];
    await env.get();
    await url.get();
    const seen = [];
    url.onChange(() => seen.push(process.env.MY_HOST));

    ssm.put('/p/MY_HOST', 'two');
    ssm.delete('/p/MY_PORT');
    expect([await url.get(), seen, 'MY_PORT' in process.env]).toEqual(['http://two', ['two'], false]);
  });

  test('that fails leaves them as they were', async () => {
    const { ssm } = await withSsm('', { '/p/MY_HOST': 'one' }, { logger: { warn() {} } });
    const env = defineEnv(fields);
    await env.get();
    ssm.put('/p/MY_HOST', 'two');
    ssm.put('/p/MY_PORT', 'many');
    await env.get();
    expect([process.env.MY_HOST, process.env.MY_PORT]).toEqual(['one', undefined]);
  });

  test('leaves alone a variable that the program has set since', async () => {
    const { ssm } = await withSsm('', { '/p/MY_HOST': 'one' });
    const env = defineEnv(fields);
    await env.get();
    process.env.MY_HOST = 'mine';
    onTestFinished(() => void delete process.env.MY_HOST);
    ssm.put('/p/MY_HOST', 'two');
    expect([(await env.get()).MY_HOST, process.env.MY_HOST]).toEqual(['mine', 'mine']);
  });

  test('after a preload and a configure() still reaches them', async () => {
    const { ssm, dir } = await withSsm('app.name: a', { '/p/MY_HOST': 'one' });
    await preloadAll(defineEnv(fields));
    configure({ dir, ssm: { paths: ['/p/'] } });
    ssm.put('/p/MY_HOST', 'two');
    await defineConfig('app.name', z.string()).get();
    expect(process.env.MY_HOST).toBe('two');
  });
});

const preloadAll = (...configs) =>
  sharedRuntime().preload(configs.map((each) => each[Symbol.for('stagebind.definition')]));

describe('current()', () => {
  test('throws before the first load, and starts none', async () => {
    const { ssm } = await withSsm('app.name: a', {});
    const name = defineConfig('app.name', z.string());
    expect((await configError(() => name.current())).message).toContain('`preload`');
    expect(ssm.requests).toEqual([]);
  });

  test('gives the last loaded value however old it is, and binds a copy of the config from it', async () => {
    const { ssm } = await withSsm('', { '/p/app/name': 'one' });
    const define = () => defineConfig('app', z.object({ name: z.string() }));
    const app = define();
    const first = await app.get();
    ssm.put('/p/app/name', 'two');
    expect(app.current()).toBe(first);
    expect([define().current(), ssm.requests.length]).toEqual([first, 1]);
    await app.get();
    expect(app.current()).toEqual({ name: 'two' });
  });

  test('throws the issues of a config that does not bind', async () => {
    useFiles('a: 1');
    await defineConfig('a', z.int()).get();
    const { issues } = await configError(() => defineConfig('b', z.int()).current());
    expect(issues).toMatchObject([{ code: 'missing', name: 'b' }]);
  });

  test('outlasts a configure() after the preload, which warns if it could have changed the values', async () => {
    const warn = vi.fn();
    const dir = useFiles('a: 1');
    const a = defineConfig('a', z.int());
    await preloadAll(a);
    configure({ dir, ttl: '1h', logger: { warn } });
    expect([a.current(), warn.mock.calls]).toEqual([1, []]);

    configure({ dir, overrides: { a: 2 }, logger: { warn } });
    expect([a.current(), await a.get(), a.current()]).toEqual([1, 2, 2]);
    expect(warn.mock.calls).toMatchObject([[{ event: 'stagebind.configured-late' }]]);
  });
});

test('overrideConfig sets the preloaded values aside, and then puts them back', async () => {
  vi.stubEnv('MY_OWN', 'shell');
  useFiles('MY_HOST: file');
  const env = defineEnv(z.object({ MY_HOST: z.string(), MY_OWN: z.string(), MY_PORT: z.int().optional() }));
  await preloadAll(env);
  const before = { ...process.env };

  const restore = overrideConfig({ MY_HOST: 'test', MY_OWN: 'test', MY_PORT: 1 });
  await configError(() => env.current());
  await env.get();
  expect(process.env).toMatchObject({ MY_HOST: 'test', MY_OWN: 'test', MY_PORT: '1' });
  restore();
  expect([{ ...process.env }, env.current().MY_HOST]).toEqual([before, 'file']);
});

describe('refusals', () => {
  test.each([
    [
      'Lambda reserves',
      ['AWS_REGION', 'AWS_SESSION_TOKEN', 'AWS_LAMBDA_FUNCTION_NAME', 'LAMBDA_TASK_ROOT', '_HANDLER'],
    ],
    ['Lambda sets or reads', ['TZ', 'PATH', 'AWS_LAMBDA_EXEC_WRAPPER', 'LD_PRELOAD']],
    ['Node reads', ['NODE_OPTIONS', 'NODE_EXTRA_CA_CERTS', 'UV_THREADPOOL_SIZE']],
    ['an extension', ['DD_API_KEY', 'OTEL_SERVICE_NAME', 'PARAMETERS_SECRETS_EXTENSION_HTTP_PORT']],
    ['the preload itself', ['STAGEBIND_TTL', 'AWS_PROFILE', 'AWS_ENDPOINT_URL', 'IS_OFFLINE']],
    ['only letters', ['a.b', 'a-b', '1a', 'A=B']],
  ])('%s', async (reason, names) => {
    const fields = Object.fromEntries(names.map((name) => [name, z.string()]));
    const { issues } = await configError(() => defineEnv(z.object(fields)));
    expect(issues).toMatchObject(names.map((name) => ({ name, message: expect.stringContaining(reason) })));
  });

  test("an application's names that look like those are accepted", async () => {
    const names = ['NODE_ENV', 'AWS_S3_BUCKET', 'AWS_ENDPOINT_URL_DYNAMODB', 'LAMBDA_ARN', 'PATH_PREFIX', 'DDB_TABLE'];
    useFiles('', { env: {} });
    await defineEnv(z.object(Object.fromEntries(names.map((name) => [name, z.string().default('a')])))).get();
    expect(names.map((name) => process.env[name])).toEqual(names.map(() => 'a'));
  });

  test.each([
    z.string(),
    z.record(z.string(), z.string()),
    z.looseObject({}),
    z.object({}).optional(),
    z.object({ A: z.int().catch(1) }),
  ])('a schema that leaves a variable in doubt (%#)', async (schema) => {
    expect((await configError(() => defineEnv(schema))).issues).toMatchObject([{ code: 'option' }]);
  });
});
