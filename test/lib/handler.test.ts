import { describe, expect, test, vi } from 'vitest';
import * as z from 'zod';
import { createConfigHandler } from '../../lib/handler.js';
import { configure, defineConfig, secret } from '../../lib/index.js';
import { folder, localSsm } from '../support/fixtures.js';

class Client {
  token = 'internal';
}

async function setUp(options = {}) {
  const ssm = await localSsm({ parameters: { '/p/db/password': { value: 'one', type: 'SecureString' } } });
  const dir = folder({
    'application.yml':
      'other: x\ndb.host: h\nkinds: {s: [1], m: {1: a}, b: 9007199254740993, d: 2025-01-31, u: "http://a/", c: x}',
  });
  configure({ dir, profiles: ['prod'], ssm: { paths: ['/p'] }, ttl: 0 });
  const db = defineConfig('db', z.object({ host: z.string(), port: z.int().default(1), password: secret() }));
  const kinds = defineConfig(
    'kinds',
    z.object({
      s: z.set(z.int()),
      m: z.map(z.int(), z.string()),
      b: z.bigint(),
      d: z.date(),
      u: z.url().transform((url) => new URL(url)),
      c: z.string().transform(() => new Client()),
    }),
  );
  const handler = createConfigHandler({ db, kinds, notAConfig: 1 }, options);
  const get = (target, { method = 'GET', ...headers } = {}) => {
    const [rawPath, rawQueryString = ''] = target.split('?');
    return handler({
      version: '2.0',
      rawPath,
      rawQueryString,
      headers,
      requestContext: { http: { method }, authorizer: { iam: { accountId: '000000000000' } } },
    });
  };
  return { ssm, handler, get };
}

describe('direct invoke', () => {
  test('serves the defined configs in their JSON form, and nothing else of the chain', async () => {
    const { handler } = await setUp();
    expect(await handler()).toEqual({
      stage: 'prod',
      version: expect.stringMatching(/^[\da-f]{16}$/),
      config: {
        db: { host: 'h', port: 1, password: '[secret]' },
        kinds: {
          s: [1],
          m: { 1: 'a' },
          b: '9007199254740993',
          d: '2025-01-31T00:00:00.000Z',
          u: 'http://a/',
          c: '[Client]',
        },
      },
    });
  });

  test('explains one config', async () => {
    const { config, origins } = await (await setUp()).handler({ name: 'db', explain: true });
    expect(Object.keys(config)).toEqual(['db']);
    expect(origins).toEqual({
      'db.host': 'application.yml:2:10',
      'db.port': 'schema default',
      'db.password': 'SSM /p/db/password',
    });
  });

  test.each([
    [{ name: 'other' }, 'The names are: db, kinds'],
    [{ name: 'constructor' }, 'No config is named'],
    [{ reveal: 'false' }, 'reveal must be true or false'],
    [[], 'must be an object'],
  ])('%j is refused', async (event, message) => {
    await expect((await setUp()).handler(event)).rejects.toThrow(message);
  });

  test.each([
    [false, true, '[secret]'],
    [true, false, '[secret]'],
    [true, true, 'one'],
  ])('allowed %s and asked %s gives %s', async (allowed, reveal, shown) => {
    vi.stubEnv('STAGEBIND_ALLOW_REVEAL', String(allowed));
    expect((await (await setUp()).handler({ reveal })).config.db.password).toBe(shown);
  });

  test('the version changes with the config, a secret included, and only then', async () => {
    const { ssm, handler } = await setUp();
    const versions = [];
    for (const [name, value] of [
      ['unread', '1'],
      ['unread', '2'],
      ['db/password', 'two'],
      ['db/port', '2'],
    ]) {
      ssm.put(`/p/${name}`, value);
      versions.push((await handler()).version);
    }
    expect(versions.map((version) => versions.indexOf(version))).toEqual([0, 0, 2, 3]);
  });

  test("the version does not depend on a SecureString's text", async () => {
    vi.spyOn(Date, 'now').mockReturnValue(1_800_000_000_000);
    const { ssm, handler } = await setUp();
    const { version } = await handler();
    ssm.delete('/p/db/password');
    ssm.put('/p/db/password', 'another', 'SecureString');
    expect((await handler()).version).toBe(version);
  });
});

describe('an unchanged snapshot', () => {
  function setUpOnce() {
    configure({ dir: folder({ 'application.yml': 'a: {text: x, key: hidden}' }) });
    const toJSON = vi.fn(() => 'made');
    const text = z.string().transform(() => Object.create({ toJSON }));
    return { toJSON, handler: createConfigHandler({ a: defineConfig('a', z.object({ text, key: z.string() })) }) };
  }

  test('is turned into JSON once, and one caller cannot change what the next gets', async () => {
    const { toJSON, handler } = setUpOnce();
    const first = await handler();
    first.config.a.text = 'changed';
    expect((await handler()).config.a.text).toBe('made');
    expect(toJSON).toHaveBeenCalledTimes(1);
    expect(await handler({ explain: true })).toHaveProperty('origins');
  });

  test('is masked anew when a later config says that a value is secret', async () => {
    const { handler } = setUpOnce();
    expect((await handler()).config.a.key).toBe('hidden');
    defineConfig('a', z.object({ key: secret() }));
    expect((await handler()).config.a.key).toBe('[secret]');
  });
});

describe('function URL', () => {
  test('answers with an ETag, and 304 until the config changes', async () => {
    const { ssm, get } = await setUp({ allowReveal: true });
    const { statusCode, headers, body } = await get('/db');
    expect([statusCode, headers['cache-control'], JSON.parse(body).config.db.host]).toEqual([
      200,
      'private, no-store',
      'h',
    ]);
    const cached = { 'if-none-match': `"other", W/${headers.etag}` };
    expect(await get('/db', cached)).toMatchObject({ statusCode: 304, body: '', headers: { etag: headers.etag } });
    expect((await get('/db?reveal=true', cached)).body).toContain('"one"');
    expect((await get('/db?explain', cached)).body).toContain('origins');
    ssm.put('/p/db/password', 'two');
    expect((await get('/db', cached)).statusCode).toBe(200);
  });

  test.each([
    ['/', 'GET', 200, '"kinds"'],
    ['/%3Cscript%3E', 'GET', 404, '"names":["db","kinds"]'],
    ['/?explain=maybe', 'GET', 400, 'true or false'],
    ['/?stage=dev', 'GET', 400, 'only query parameters'],
    ['/%E0', 'GET', 400, 'percent-encoding'],
    ['/', 'POST', 405, 'Only GET'],
  ])('%s by %s is %d', async (target, method, statusCode, text) => {
    const response = await (await setUp()).get(target, { method });
    expect(response).toMatchObject({
      statusCode,
      body: expect.stringContaining(text),
      headers: { 'x-content-type-options': 'nosniff' },
    });
  });

  test('is 503 when SSM is unavailable, and 500 when the config is invalid', async () => {
    vi.spyOn(console, 'error').mockImplementation(() => {});
    const { ssm, get } = await setUp();
    ssm.inject({ kind: 'error' });
    expect((await get('/')).statusCode).toBe(503);
    ssm.heal();
    ssm.delete('/p/db/password');
    expect((await get('/')).statusCode).toBe(500);
  });
});
