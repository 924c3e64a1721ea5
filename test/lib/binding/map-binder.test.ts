import { expect, test } from 'vitest';
import * as z from 'zod';
import { faults, fromYaml } from '../../support/binding.js';
import { bind } from '../../support/fixtures.js';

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
  expect(await fromYaml('{l: [a], m: {0: a}, no: NO, pin: 0123, e: [], big: 9007199254740993}', z.unknown())).toEqual({
    l: ['a'],
    m: { 0: 'a' },
    no: 'NO',
    pin: '0123',
    e: [],
    big: '9007199254740993',
  });
});
