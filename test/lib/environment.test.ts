import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import * as z from 'zod';
import { loadEnvironment } from '../../lib/index.js';
import { configError, folder, load, localSsm } from '../support/fixtures.js';

test('each source wins over all those after it', async () => {
  const order = [
    'overrides',
    'json',
    'variable',
    'last source',
    'first source',
    'last path',
    'first path',
    'profile',
    'import',
    'base',
    'defaults',
  ];
  // The source at rank r sets k0 to kr, so kr shows whether it beats all below it.
  const valuesOf = (label) =>
    Object.fromEntries(order.slice(0, order.indexOf(label) + 1).map((_, index) => [`k${index}`, label]));
  const named = (prefix, label, change = String) =>
    Object.entries(valuesOf(label)).map(([key, value]) => [change(prefix + key), value]);
  await localSsm({ parameters: Object.fromEntries([...named('/a/', 'first path'), ...named('/b/', 'last path')]) });
  const files = {
    'application.json': JSON.stringify({ ...valuesOf('base'), 'stagebind.config.import': 'more.yml' }),
    'more.yml': JSON.stringify(valuesOf('import')),
    'application-p.yml': JSON.stringify(valuesOf('profile')),
  };
  const environment = await load(files, {
    profiles: ['p'],
    overrides: valuesOf('overrides'),
    env: {
      STAGEBIND_APPLICATION_JSON: JSON.stringify(valuesOf('json')),
      ...Object.fromEntries(named('', 'variable', (name) => name.toUpperCase())),
    },
    sources: ['first source', 'last source'].map((name) => ({ name, load: async () => valuesOf(name) })),
    ssm: { paths: ['/a', '/b/'] },
    defaults: valuesOf('defaults'),
  });
  expect(order.map((_, index) => environment.get(`k${index}`))).toEqual(order);
  const { winner, shadowed } = environment.explain('k0');
  expect([winner, ...shadowed].map(({ value }) => value)).toEqual(order);
  expect(shadowed.slice(1, 5).map(({ origin }) => origin)).toEqual([
    'variable K0',
    'source last source',
    'source first source',
    'SSM /b/k0',
  ]);
});

test('with envPrefix only prefixed variables are properties, but placeholders see all', async () => {
  const environment = await load('app: {a: 1, b: 1, c: "${HOME}"}', {
    envPrefix: 'shop',
    env: { SHOP_APP_A: '2', APP_B: '2', HOME: '/home' },
  });
  expect(['a', 'b', 'c'].map((key) => environment.get(`app.${key}`))).toEqual(['2', '1', '/home']);
});

describe('placeholders', () => {
  test.each([
    ['port: ${PORT:80}\nv: ${port}', '80'],
    ['db-url: ${db_url:x}\nv: ${db-url}', 'x'],
    ['m: {"[a:b]": 1}\nv: ${m[a:b]}', '1'],
    ['v: ${a:${MISSING}}\na: 1', '1'],
    ['v: ${a:x}\na: ""', ''],
    ['v: $${a}$&\na: $1', '$$1$&'],
    ['v: ${a}\na: \\${b}', '${b}'],
  ])('%j', async (yaml, text) => {
    expect((await load(yaml)).get('v')).toBe(text);
  });

  test('an unset one names where it stands and how to set it', async () => {
    const environment = await load('a: ${b}\nb: x${DB_HOST}');
    const { issues } = await configError(() => environment.get('a'));
    expect(issues).toEqual([
      {
        code: 'placeholder',
        name: 'a',
        message: 'the placeholder ${DB_HOST} is not set',
        origin: 'application.yml:1:4',
        hints: [
          'it stands in b (application.yml:2:4)',
          'set the variable DB_HOST, or give a default: ${DB_HOST:value}',
        ],
      },
    ]);
  });

  test('resolve() and explain() follow them', async () => {
    const environment = await load('url: ${host}:${port:80}\nhost: h');
    expect(environment.resolve('<${url}>')).toBe('<h:80>');
    expect(environment.explain('url').winner).toMatchObject({
      value: 'h:80',
      text: '${host}:${port:80}',
      placeholders: [{ name: 'host', from: { value: 'h', origin: 'application.yml:2:7' } }, { name: 'port' }],
    });
    expect(environment.explain('nope')).toEqual({ name: 'nope', winner: undefined, shadowed: [] });
  });

  test('each use of random.* has its own stable value', async () => {
    const environment = await load(
      'a: ${random.uuid}\nb: ${random.uuid}\nc: ${a}\nn: ${random.int[3,4]} ${random.int(1)} ${random.long} ${random.value}',
    );
    expect(environment.get('a')).toMatch(/^[\da-f-]{36}$/);
    expect(environment.get('b')).not.toBe(environment.get('a'));
    expect(environment.get('c')).toBe(environment.get('a'));
    expect(environment.get('n')).toMatch(/^3 0 -?\d+ [\da-f]{32}$/);
    expect(environment.get('random.int')).toBe(environment.get('random.int'));
  });
});

test('get() with a schema gives one typed value', async () => {
  const environment = await load('ports: 1, 2\nlimits: {a: 1}');
  expect(environment.get('ports', z.array(z.int()))).toEqual([1, 2]);
  expect(environment.get('limits', z.record(z.string(), z.int()))).toEqual({ a: 1 });
  expect(environment.get('nope', z.int().optional())).toBeUndefined();
  expect((await configError(() => environment.get('nope', z.int()))).issues[0].code).toBe('missing');
});

test('bindInto() types by example and leaves the original alone', async () => {
  const log = () => {};
  const original = {
    maxRetries: 1,
    name: 'a',
    tls: { on: false, ca: 'x' },
    ports: [1],
    headers: {},
    log,
    agent: new URL('http://a'),
  };
  const environment = await load(
    'c: {max-retries: 3, name: 0123, tls.on: yes, ports: "2,3", headers: {X-A: b}, other: 1}',
  );
  const copy = environment.bindInto('c', original);
  expect(copy).toEqual({
    maxRetries: 3,
    name: '0123',
    tls: { on: true, ca: 'x' },
    ports: [2, 3],
    headers: { 'X-A': 'b' },
    log,
    agent: original.agent,
  });
  expect(original.tls.on).toBe(false);
  expect((await configError(() => environment.bindInto('c', { name: false }))).message).toContain(
    'c.name: "0123" is not a boolean',
  );
});

describe('own sources', () => {
  test('they can read what the files say', async () => {
    const source = {
      name: 'mine',
      load: ({ environment }) => ({ 'app.copy': environment.get('app.a'), app: { list: [1, 2] } }),
    };
    const environment = await load('app.a: x', { sources: [source] });
    expect(environment.bind('app', z.object({ copy: z.string(), list: z.array(z.int()) }))).toEqual({
      copy: 'x',
      list: [1, 2],
    });
  });

  test.each([
    [() => Promise.reject(new Error('boom')), 'mine: the source failed: boom'],
    [() => new Promise(() => {}), 'mine: the source timed out after 50 ms'],
    [() => 'text', 'must return an object'],
  ])('a faulty one is named (%#)', async (loadSource, message) => {
    expect(
      (await configError(load({}, { timeout: 50, sources: [{ name: 'mine', load: loadSource }] }))).message,
    ).toContain(message);
  });
});

describe('profiles and imports', () => {
  const originsOf = (environment) => {
    const { winner, shadowed } = environment.explain('v');
    return [winner, ...shadowed].map(({ origin }) => origin.replace(/:.*/, ''));
  };
  const setting = (...names) => Object.fromEntries(names.map((name) => [name, 'v: 1']));

  test('includes come first, and groups expand in place, once', async () => {
    const environment = await load('stagebind.profiles: {include: i, group: {p: [a, b], a: [c, p]}}', {
      profiles: ['p', 'q'],
    });
    expect(environment.profiles).toEqual(['i', 'p', 'a', 'c', 'b', 'q']);
  });

  test('profiles.default stands in for no active profile', async () => {
    expect((await load('spring.profiles.default: a, b')).profiles).toEqual(['a', 'b']);
  });

  test("an import's variants outrank the profile's own file", async () => {
    const files = {
      ...setting('a.yml', 'b.yml', 'a-p.yml', 'b-p.yml', 'application-p.yml'),
      'application.yml': 'v: 1\nspring.config.import: a.yml, b.yml',
    };
    expect(originsOf(await load(files, { profiles: ['p'] }))).toEqual([
      'b-p.yml',
      'a-p.yml',
      'application-p.yml',
      'b.yml',
      'a.yml',
      'application.yml',
    ]);
  });

  test('imports are relative to their importer, take placeholders, and load once', async () => {
    const files = {
      'application.yml': 'v: 1\nwhere: sub\nspring.config.import: ${where}/a.yml',
      'sub/a.yml': 'v: 1\nspring.config.import: [b.yml, ../application.yml, a.yml]',
      'sub/b.yml': 'v: 1\nspring.config.import: classpath:/sub/a.yml',
    };
    expect(originsOf(await load(files))).toEqual(['sub/b.yml', 'sub/a.yml', 'application.yml']);
  });

  test('a folder, a format hint and a .env file can be imported', async () => {
    const files = {
      'application.yml': 'spring.config.import: [more/, "raw[.yml]", .env, "optional:configserver:x"]',
      ...setting('more/application.yml', 'raw'),
      '.env': 'V=${x}\nAPP_MAX_SIZE=2',
    };
    const environment = await load(files);
    expect(originsOf(environment)).toEqual(['.env', 'raw', 'more/application.yml']);
    expect([environment.get('v'), environment.get('app.maxSize')]).toEqual(['${x}', '2']);
  });

  test('an optional import is skipped if a placeholder in it is not set, and any other fails', async () => {
    const importing = (locations) =>
      load({ 'application.properties': `spring.config.import=${locations}`, 'a.yml': 'v: 1' });
    expect((await importing('optional:file:${user.home}/mine.yml, ${name:a}.yml')).get('v')).toBe('1');
    expect((await configError(importing('${name}.yml'))).message).toContain('${name} is not set');
  });

  test('the profiles option can be read as profiles.active', async () => {
    const files = {
      'application.yml':
        'spring.profiles.active: "@maven@"\nspring.config.import: optional:${stagebind.profiles.active:x}.yml',
      'p.yml': 'v: ${spring.profiles.active}',
    };
    expect((await load(files, { profiles: ['p'] })).get('v')).toBe('p');
    expect((await load(files)).profiles).toEqual(['@maven@']);
  });

  test('an inactive document imports nothing', async () => {
    const yaml =
      'v: 1\n---\nspring.config: {activate.on-profile: p, import: nope.yml}\n---\nspring.config.activate.on-cloud-platform: kubernetes\nv: 2';
    expect((await load(yaml)).get('v')).toBe('1');
  });

  test("one's own overrides come in by a variable", async () => {
    const dir = folder({ 'application.yml': 'v: 1', 'application-me.yml': 'v: 2', 'mine.yml': 'v: 3' });
    const valueWith = async (env) => (await loadEnvironment({ dir, env })).get('v');
    expect(await valueWith({ STAGEBIND_PROFILES_INCLUDE: 'me' })).toBe('2');
    expect(await valueWith({ SPRING_CONFIG_IMPORT: join(dir, 'mine.yml') })).toBe('3');
  });

  test('the name option renames the files', async () => {
    expect((await load({ 'shop.yml': 'v: 1', 'shop-p.yml': 'v: 2' }, { name: 'shop', profiles: ['p'] })).get('v')).toBe(
      '2',
    );
  });

  test('every broken file is reported together', async () => {
    const { issues } = await configError(
      load({ 'application.yml': 'a: [', 'application-p.yml': 'a: "' }, { profiles: ['p'] }),
    );
    expect(issues.map(({ name }) => name)).toEqual(['application.yml', 'application-p.yml']);
  });
});

test.each([
  [{ profile: ['a'] }, 'did you mean profiles?'],
  [{ profiles: 'a' }, 'must be a list of texts'],
  [{ profiles: ['../a'] }, 'is not a profile name'],
  [{ dir: 'no-such-folder' }, 'does not exist'],
  [{ ssm: { paths: ['config'] } }, 'is not an SSM path'],
  [{ timeout: 'soon' }, 'is not a duration'],
  [{ env: { STAGEBIND_APPLICATION_JSON: '{a' } }, 'variable STAGEBIND_APPLICATION_JSON: not valid JSON'],
])('the options %j are refused', async (options, message) => {
  expect((await configError(load({}, options))).message).toContain(message);
});
