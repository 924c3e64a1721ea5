import { expect, test } from 'vitest';
import * as z from 'zod';
import { dataSize, duration, secret } from '../../../lib/index.js';
import { faults } from '../../support/binding.js';
import { bind, configError, load } from '../../support/fixtures.js';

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
