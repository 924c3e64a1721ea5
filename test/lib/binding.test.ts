import { createRequire } from 'node:module';
import { describe, expect, test, vi } from 'vitest';
import * as z from 'zod';
import * as mini from 'zod/mini';
import { dataSize, duration, list, secret } from '../../lib/index.js';
import { bind, configError, load } from '../support/fixtures.js';

const fromText = async (text, schema) => (await bind({}, z.object({ v: schema }), { env: { APP_V: text } })).v;
const fromYaml = async (yaml, schema, options = {}) =>
  (await bind(`app:\n  v: ${yaml}\n`, z.object({ v: schema }), options)).v;
const faults = async (pending) => (await configError(pending)).issues.map(({ name, message }) => `${name}: ${message}`);

enum Level {
  Low,
  High,
}

describe('one text becomes', () => {
  test.each([
    ['9007199254740993', z.bigint(), 9007199254740993n],
    ['-0x10', z.int(), -16],
    ['1e3', z.number(), 1000],
    ['2025-01-31', z.date(), new Date('2025-01-31T00:00:00Z')],
    ['2025-01-31 12:00', z.date(), new Date('2025-01-31T12:00:00Z')],
    ['2025-01-31T12:00:00+0200', z.date(), new Date('2025-01-31T10:00:00Z')],
    ['2025-01-31', z.iso.date(), '2025-01-31'],
    ['high', z.enum(Level), 1],
    ['0', z.enum(Level), 0],
    ['2', z.literal([1, 2]), 2],
    ['yes', z.literal(true), true],
    ['null', z.int().nullable(), null],
    ['null', z.string().nullable(), 'null'],
    ['', z.int().nullable(), null],
    ['', z.int().default(7), 7],
    ['auto', z.union([z.int(), z.literal('auto')]), 'auto'],
    ['5', z.union([z.int(), z.string()]), 5],
    ['5', z.union([z.string(), z.int()]), '5'],
    ['5', z.union([z.int().min(10), z.string()]), '5'],
    ['1', z.union([z.boolean(), z.int()]), 1],
    ['off', z.union([duration(), z.literal(false)]), false],
    ['a, 1', z.tuple([z.string(), z.int()]), ['a', 1]],
    ['a,1,2', z.tuple([z.string()], z.int()), ['a', 1, 2]],
    ['a,b;c', list(z.string(), { separator: ';' }), ['a,b', 'c']],
    ['1,2;3', list(z.array(z.int()), { separator: ';' }), [[1, 2], [3]]],
    ['a  b c', list(z.string(), { separator: /\s+/ }), ['a', 'b', 'c']],
    ['[a-z]+;[0-9]', list(z.string(), { separator: ';' }), ['[a-z]+', '[0-9]']],
    ['[::1]:80,[::2]:80', z.array(z.string()), ['[::1]:80', '[::2]:80']],
    ['[1.10, 0123]', z.array(z.string()), ['1.10', '0123']],
    ["{'a','it''s'}", z.array(z.string()), ['a', "it's"]],
    ['[{"max-size": 1}]', z.array(z.object({ maxSize: z.int() })), [{ maxSize: 1 }]],
    ["{a: 'x', 'b': {'y','z'}}", z.record(z.string(), z.unknown()), { a: 'x', b: ['y', 'z'] }],
    ['a=http://x,b=2', z.record(z.string(), z.string()), { a: 'http://x', b: '2' }],
    [
      '1:a,02:b',
      z.map(z.int(), z.string()),
      new Map([
        [1, 'a'],
        [2, 'b'],
      ]),
    ],
    ['1:a', z.record(z.int(), z.string()), { 1: 'a' }],
    ['{}', z.record(z.string(), z.int()), {}],
    ['x', z.int().catch(3), 3],
    ['1,x', z.array(z.int()).catch([]), []],
    [
      'abc',
      z
        .string()
        .transform((text) => text.length)
        .pipe(z.int()),
      3,
    ],
    ['a|b', z.preprocess((text) => text.split('|'), z.array(z.string())), ['a', 'b']],
    ['enabled', z.stringbool(), true],
    ['5', z.codec(z.int(), z.bigint(), { decode: BigInt, encode: Number }), 5n],
    ['5', z.int().brand().readonly(), 5],
    ['5', z.intersection(z.int(), z.number().min(1)), 5],
    ['id-5', z.templateLiteral(['id-', z.int()]), 'id-5'],
    ['-1h30m', duration(), -5_400_000],
    ['PT1.1S', duration(), 1100],
    ['250us', duration(), 0.25],
    ['1500000ns', duration(), 1.5],
    ['1d 2h3m4s5ms', duration(), 93_784_005],
    ['-PT0.5S', duration(), -500],
    ['PT1M-30S', duration(), 30_000],
    ['30', duration({ unit: 's' }), 30_000],
    ['2', dataSize({ unit: 'MB' }), 2_097_152],
    ['2 kb', dataSize(), 2048],
  ])('%j', async (text, schema, value) => {
    expect(await fromText(text, schema)).toEqual(value);
  });
});

test.each([
  ['9007199254740993', z.number(), 'too large for a number to hold exactly'],
  ['1e999', z.number(), 'is not a number'],
  ['1.5', z.int(), 'is not an integer'],
  ['1e3', z.number().int(), 'is not an integer'],
  ['1.5s', duration(), 'is not a duration'],
  ['2025-02-30', z.date(), 'is not a date'],
  ['01/02/2025', z.date(), 'is not a date'],
  ['110', z.enum(['1.10', '2.0']), 'is not one of 1.10, 2.0'],
  ['P', duration(), 'is not a duration'],
  ['P1M', duration(), 'is not a duration'],
  ['1m30m', duration(), 'is not a duration'],
  ['1m30', duration(), 'is not a duration'],
  ['0.3B', dataSize(), 'is not a data size'],
  ['2s', duration().max(1000), 'must be at most 1000'],
  ['x', z.union([z.int(), z.literal('auto')]), '"x" is not an integer or one of auto'],
  ['3', z.union([z.int().min(10), z.literal('auto')]), '"3" must be at least 10'],
  ['["a", "b"', z.array(z.string()), 'not a valid JSON or inline collection'],
  ['{"a": 1}', z.array(z.string()), 'expected a list, found a map'],
  ['[{"a": 1}, {}]', z.set(z.object({ a: z.int() })), 'app.v[1].a: required'],
  ['1,,2', z.array(z.int()), 'app.v[1]: required, and its value is empty'],
  ['a', z.tuple([z.string(), z.int()]), 'app.v'],
  ['http://x', z.record(z.string(), z.string()), 'expected a map, found a single value'],
  ['a:1,a:2', z.record(z.string(), z.int()), 'a key is repeated'],
  ['x:1', z.record(z.int(), z.int()), 'app.v.x: the key is not an integer'],
  ['A:1', z.record(z.string().regex(/a/), z.int()), 'app.v.A: the key does not match /a/'],
  ['nope', mini.email(), '"nope" is not a valid email'],
  ['ab', z.string().refine((text) => text.length > 2, 'too short for us'), '"ab": too short for us'],
  ['ab', z.string().refine(async () => true), 'cannot be async'],
])('%j is refused (%#)', async (text, schema, message) => {
  expect((await configError(fromText(text, schema))).message).toContain(message);
});

test('a number that YAML wrote as a float binds to an integer if it is whole', async () => {
  expect(await fromYaml('[1e3, 2.0]', z.array(z.int()))).toEqual([1000, 2]);
  expect(await faults(fromYaml('2.5', z.int()))).toEqual(['app.v: "2.5" is not an integer']);
});

describe('objects', () => {
  test('an absent nested object binds to its defaults, unless it is optional', async () => {
    const pool = z.object({ size: z.int().default(2), inner: z.object({ on: z.boolean().default(true) }) });
    const schema = z.object({
      a: pool,
      b: pool.optional(),
      c: pool.nullable(),
      d: pool.default({ size: 9, inner: { on: false } }),
    });
    expect(await bind({}, schema)).toEqual({
      a: { size: 2, inner: { on: true } },
      c: null,
      d: { size: 9, inner: { on: false } },
    });
  });

  test('helpers take their defaults as text, and are required without one', async () => {
    const bound = await bind(
      {},
      z.object({
        a: duration().default('5s'),
        b: dataSize().default(7),
        c: secret().default('x'),
        d: duration().optional(),
      }),
    );
    expect([bound.a, bound.b, bound.c.reveal(), 'd' in bound]).toEqual([5000, 7, 'x', false]);
    expect(await faults(bind({}, z.object({ a: duration(), b: secret(), c: z.string().transform(Number) })))).toEqual(
      ['a', 'b', 'c'].map((name) => `app.${name}: required, and no source sets it`),
    );
  });

  test('a strict object names an unknown key, its place and the nearest key, and still checks the rest', async () => {
    const schema = z.strictObject({ maxSize: z.int().optional(), port: z.int().min(2) });
    const { issues } = await configError(bind('app:\n  max-sise: 1\n  port: 1\n', schema));
    expect(issues).toMatchObject([
      {
        code: 'unknown-key',
        name: 'app.max-sise',
        origin: 'application.yml:2:3',
        hints: ['did you mean app.max-size?'],
      },
      { code: 'invalid', name: 'app.port', origin: 'application.yml:3:9' },
    ]);
  });

  test('a strict object ignores variables and control keys', async () => {
    const environment = await load('stagebind.profiles.active: a\nport: 1\n', {
      env: { PATH: '/bin', PORT_NAME: 'x' },
    });
    expect(environment.bind('', z.strictObject({ port: z.int() }))).toEqual({ port: 1 });
  });

  test('a loose object keeps other keys, which variables may change but not add', async () => {
    const schema = z.object({ maxSize: z.int() }).catchall(z.int());
    expect(await bind('app: {max-size: 1, Other: 2}', schema, { env: { APP_OTHER: '3', APP_NEW: 'x' } })).toEqual({
      maxSize: 1,
      Other: 3,
    });
  });

  test('one-word variables such as USER do not disturb a prefix of that name', async () => {
    const environment = await load('user.name: ada\nhandler: a', { env: { USER: 'root', _HANDLER: 'index.handler' } });
    expect(environment.bind('user', z.object({ name: z.string() }))).toEqual({ name: 'ada' });
    expect(environment.get('handler')).toBe('a');
    const maps = await load({}, { env: { PATH: '/a:/b', LIMITS: 'a:1' } });
    const map = z.record(z.string(), z.string()).optional();
    expect([maps.get('path', map), maps.get('limits', map)]).toEqual([undefined, { a: '1' }]);
  });

  test('a variable splits a name only between its words', async () => {
    const schema = z.object({
      username: z.string().optional(),
      apiURL: z.string(),
      s3Bucket: z.string(),
      line1: z.string(),
    });
    const env = { APP_USER_NAME: 'x', APP_API_URL: 'a', APP_S3_BUCKET: 'b', APP_LINE_1: 'c' };
    expect(await bind({}, schema, { env })).toEqual({ apiURL: 'a', s3Bucket: 'b', line1: 'c' });
  });

  test('an intersection binds the fields of both sides', async () => {
    const schema = z.intersection(
      z.object({ a: z.int(), n: z.object({ x: z.int() }) }),
      z.object({ b: duration(), n: z.object({ y: z.int() }) }),
    );
    expect(await bind('app: {a: 1, b: 1s, n: {x: 1, y: 2}}', schema)).toEqual({ a: 1, b: 1000, n: { x: 1, y: 2 } });
  });

  test('a recursive schema binds as deep as the data', async () => {
    const tree = z.lazy(() => z.object({ n: z.int(), next: tree.optional(), kids: z.array(tree).default([]) }));
    expect(await bind('app: {n: 1, next: {n: 2}, kids: [{n: 3}]}', tree)).toEqual({
      n: 1,
      next: { n: 2, kids: [] },
      kids: [{ n: 3, kids: [] }],
    });
  });

  test('a higher source of the wrong shape is an error, though a lower one would do', async () => {
    const files = {
      'application.yml': 'app: {a: 1, b: [1], c: {x: 1}}',
      'application-p.yml': 'app: {a: [2], b: {x: 2}, c: [2]}',
    };
    const schema = z.object({ a: z.int(), b: z.array(z.int()), c: z.object({ x: z.int() }) });
    expect(await faults(bind(files, schema, { profiles: ['p'] }))).toEqual([
      'app.a: expected an integer, found a list',
      'app.b: expected a list, found a map',
      'app.c: expected an object, found a list',
    ]);
  });
});

describe('unions', () => {
  const store = z.discriminatedUnion('type', [
    z.object({ type: z.literal('s3'), bucketName: z.string() }),
    z.object({ type: z.literal('local-disk'), size: dataSize() }),
  ]);

  test('the winning discriminator picks the fields', async () => {
    expect(
      await fromYaml('{type: s3, bucket-name: b}', store, { env: { APP_V_TYPE: 'LOCAL_DISK', APP_V_SIZE: '1KB' } }),
    ).toEqual({ type: 'local-disk', size: 1024 });
  });

  test.each([
    ['{type: ftp}', 'app.v.type: "ftp" is not one of s3, local-disk'],
    ['{bucket-name: b}', 'app.v.type: required, and no source sets it'],
    ['{type: s3}', 'app.v.bucket-name: required, and no source sets it'],
  ])('%s is reported once, at the field', async (yaml, fault) => {
    expect(await faults(fromYaml(yaml, store))).toEqual([fault]);
  });

  test('a discriminator may have a default, and the union may be absent', async () => {
    const schema = z.discriminatedUnion('type', [
      z.object({ type: z.literal('a'), n: z.int() }),
      z.object({ type: z.literal('b').default('b'), m: z.int() }),
    ]);
    expect(await fromYaml('{m: 1}', schema)).toEqual({ type: 'b', m: 1 });
    expect(await bind({}, z.object({ v: store.optional() }))).toEqual({});
  });

  test('a plain union takes the option of the right shape, and transforms it once', async () => {
    const transform = vi.fn(({ b }) => b * 2);
    const schema = z.union([
      z.string(),
      z.array(z.int()),
      z.object({ a: z.int() }),
      z.object({ b: z.int() }).transform(transform),
    ]);
    expect([await fromYaml('[1]', schema), await fromYaml('{b: 2}', schema)]).toEqual([[1], 4]);
    expect(transform).toHaveBeenCalledTimes(1);
  });

  test('z.json() keeps what YAML wrote', async () => {
    expect(await fromYaml('{a: [1, true, x, "2"], b: {c: null}}', z.json())).toEqual({
      a: [1, true, 'x', '2'],
      b: { c: null },
    });
  });
});

describe('maps', () => {
  test('enum keys are relaxed, and all are required unless the record is partial', async () => {
    const keys = z.enum(['READ_ONLY', 'ADMIN']);
    expect(await fromYaml('{read-only: 1}', z.partialRecord(keys, z.int()))).toEqual({ READ_ONLY: 1 });
    expect(await faults(fromYaml('{read-only: 1, admn: 2}', z.record(keys, z.int())))).toEqual([
      'app.v.admn: is not a known key',
      'app.v.admin: required, and no source sets it',
    ]);
  });

  test('a dotted key of an object stays whole', async () => {
    const schema = z.record(z.string(), z.object({ port: z.int() }));
    expect(await fromYaml('{api.example.com: {port: 1}, b.port: 2, /v1.0/**: {port: 3}}', schema)).toEqual({
      'api.example.com': { port: 1 },
      b: { port: 2 },
      '/v1.0/**': { port: 3 },
    });
  });

  test('odd keys keep every character', async () => {
    const map = {
      '.git': 'a',
      'a..b': 'b',
      'x.': 'c',
      'é ü': 'd',
      '*.txt': 'e',
      'a[b': 'f',
      '/users/[id]': 'g',
      'q[0]x': 'h',
    };
    expect(await fromYaml(JSON.stringify(map), z.record(z.string(), z.string()))).toEqual(map);
  });

  test('a variable changes the entry that it resembles, and leaves a longer sibling alone', async () => {
    const schema = z.object({
      dbs: z.record(z.string(), z.object({ host: z.string() })),
      tags: z.record(z.string(), z.string()),
      tagsEnabled: z.boolean(),
    });
    const env = {
      APP_DBS_READ_ONLY_HOST: 'b',
      APP_DBS_NEW_HOST: 'c',
      APP_TAGS_ENABLED: 'true',
      APP_TAGS_LINGER_MS: '2',
    };
    expect(await bind('app: {dbs: {readOnly: {host: a}}, tags: {linger.ms: 1}}', schema, { env })).toEqual({
      dbs: { readOnly: { host: 'b' }, new: { host: 'c' } },
      tags: { 'linger.ms': '2' },
      tagsEnabled: true,
    });
  });

  test('JSON in a variable merges by key', async () => {
    expect(await fromYaml('{a: 1, b: 2}', z.record(z.string(), z.int()), { env: { APP_V: '{"b": 3}' } })).toEqual({
      a: 1,
      b: 3,
    });
  });

  test('a placeholder may name a map', async () => {
    const yaml = 'base: {a: 1, n: {x: 2}}\nvia: ${base}\napp:\n  v: ${nope:${via}}\n';
    expect(await bind(yaml, z.object({ v: z.object({ a: z.int(), n: z.unknown() }) }))).toEqual({
      v: { a: 1, n: { x: 2 } },
    });
  });

  test('untyped values keep lists, numeric keys and doubtful text apart', async () => {
    expect(await fromYaml('{l: [a], m: {0: a}, no: NO, pin: 0123, e: [], big: 9007199254740993}', z.unknown())).toEqual(
      {
        l: ['a'],
        m: { 0: 'a' },
        no: 'NO',
        pin: '0123',
        e: [],
        big: '9007199254740993',
      },
    );
  });
});

test('a transform that throws is located, and other faults are still reported', async () => {
  const schema = z.object({ url: z.string().transform((text) => new URL(text)), port: z.int().min(2) });
  expect(await faults(bind('app: {url: nope, port: 1}', schema))).toEqual([
    'app.url: the schema threw: Invalid URL',
    'app.port: "1" must be at least 2',
  ]);
});

test('the result is frozen at every depth, but a client that a transform built is not', async () => {
  class Client {}
  const schema = z.object({
    l: z.array(z.object({ a: z.int() })),
    s: z.set(z.int()),
    m: z.map(z.string(), z.int()),
    d: z.date(),
    c: z.string().transform(() => new Client()),
  });
  const environment = await load('app: {l: [{a: 1}], s: [1], m: {a: 1}, d: 2025-01-01, c: x}');
  const bound = environment.bind('app', schema);
  for (const change of [
    () => bound.l.push(1),
    () => Object.assign(bound.l[0], { a: 2 }),
    () => bound.s.add(2),
    () => bound.m.clear(),
    () => bound.d.setTime(0),
  ]) {
    expect(change).toThrow(TypeError);
  }
  expect(Object.isFrozen(bound.c)).toBe(false);
  expect(environment.bind('app', schema)).toBe(bound);
});

test('a schema from another copy of zod binds', async () => {
  const other = createRequire(import.meta.url)('zod');
  expect(other.object).not.toBe(z.object);
  expect(await bind('app: {n: 1, t: 1s}', other.object({ n: other.int(), t: duration() }))).toEqual({ n: 1, t: 1000 });
});

test('all problems come at once, each with its place and what to do', async () => {
  const files = {
    'application.yml': 'app:\n  database:\n    pasword: x\n',
    'application-prod.yml': 'app:\n  database:\n    timeout: 5 secs!\n',
  };
  const environment = await load(files, { profiles: ['prod'] });
  const { message } = await configError(() =>
    environment.bind('app.database', z.object({ timeout: duration(), password: secret() })),
  );
  expect(message).toBe(`2 problems in stage prod
  app.database.timeout: "5 secs!" is not a duration (such as 500ms, 30s, PT1M)
    at application-prod.yml:3:14
  app.database.password: required, and no source sets it
    set app.database.password in a config file, or APP_DATABASE_PASSWORD
    did you mean app.database.pasword (application.yml:3:5)?`);
});
