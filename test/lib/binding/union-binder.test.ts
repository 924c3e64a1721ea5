import { expect, test, vi } from 'vitest';
import * as z from 'zod';
import { dataSize } from '../../../lib/index.js';
import { faults, fromLayers, fromYaml } from '../../support/binding.js';
import { bind } from '../../support/fixtures.js';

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

const pool = z.int().optional();
const database = z.union([z.object({ url: z.string(), pool }), z.object({ host: z.string(), port: z.int(), pool })]);

test.each([
  [['{host: h}', '{url: u, port: 1, pool: 2}'], { host: 'h', port: 1, pool: 2 }],
  [['{host: h, port: 1, pool: 5}', '{url: u}'], { host: 'h', port: 1, pool: 5 }],
  [['{pool: 5}', '{host: h, port: 1}', '{url: u}'], { host: 'h', port: 1, pool: 5 }],
  [['{url: null}', '{url: u, host: h, port: 1}'], { host: 'h', port: 1 }],
  [['{url: u}', '{host: h, port: 1}'], { url: 'u' }],
])('the highest source that tells the options apart picks one: %j', async (layers, expected) => {
  expect(await fromLayers(layers, database)).toEqual(expected);
});

test('an option that a higher source leaves incomplete is an error, and gives no way to the lower one', async () => {
  expect(await faults(fromLayers(['{host: h}', '{url: u}'], database))).toEqual([
    'app.v.port: required, and no source sets it',
  ]);
});

test('a variable that a placeholder of the lower value reads picks no option', async () => {
  const schema = z.union([z.string(), z.object({ host: z.string() })]);
  expect(await fromLayers(['pg://${APP_V_HOST}/shop'], schema, { env: { APP_V_HOST: 'h' } })).toBe('pg://h/shop');
});

test('an option does not win by filling in what was not written', async () => {
  const schema = z.union([z.object({ url: z.string().nullable(), pool }), z.object({ host: z.string(), pool })]);
  expect(await fromYaml('{host: h, pool: 1}', schema)).toEqual({ host: 'h', pool: 1 });
  expect(await fromYaml('{pool: 1}', schema)).toEqual({ url: null, pool: 1 });
});

test('a map takes no keys from a lower single value or list, and {} is no list', async () => {
  const schema = z.union([z.string(), z.array(z.string()), z.record(z.string(), z.string())]);
  expect(await fromLayers(['{a: b}', 'localhost:80', '[x]'], schema)).toEqual({ a: 'b' });
  expect(await fromLayers(['{}', '[x]'], schema)).toEqual({});
});

const strictStore = z.discriminatedUnion('kind', [
  z.strictObject({ kind: z.literal('disk'), dir: z.string(), size: dataSize().optional(), pool }),
  z.strictObject({ kind: z.literal('s3'), bucket: z.string(), size: z.int().optional(), pool }),
]);

test("a lower source's values for another option are left out, and those that both take are kept", async () => {
  const layers = ['{kind: s3, bucket: b}', '{kind: disk, dir: /tmp, size: 1GB, pool: 2}'];
  expect(await fromLayers(layers, strictStore)).toEqual({ kind: 's3', bucket: 'b', pool: 2 });
});

test.each([
  [['{kind: s3, bucket: b, dir: /tmp}', '{kind: disk}'], 'app.v.dir: is not a known key'],
  [['{kind: s3, bucket: b}', '{kind: disk, dri: /tmp}'], 'app.v.dri: is not a known key'],
  [['{kind: s3}', '{kind: s3, bucket: b, size: 1GB}'], 'app.v.size: "1GB" is not an integer'],
])('%j is still an error', async (layers, fault) => {
  expect(await faults(fromLayers(layers, strictStore))).toEqual([fault]);
});

test('a tag that all the options have decides, whatever a higher source adds for another', async () => {
  const schema = z.union([
    z.object({ type: z.literal('mock'), delay: z.int().default(0) }),
    z.object({ type: z.literal('real'), key: z.string() }),
  ]);
  const env = { APP_V_DELAY: '5' };
  expect(await fromLayers(['{type: real, key: k}', '{type: mock}'], schema, { env })).toEqual({
    type: 'real',
    key: 'k',
  });
});

test('a variable for the field beside it picks no option', async () => {
  const schema = z.object({
    myCors: z.union([z.boolean(), z.object({ origin: z.string(), age: pool })]),
    myCorsOrigin: z.string(),
  });
  expect(await bind('app.my-cors: false', schema, { env: { APP_MY_CORS_ORIGIN: '*' } })).toEqual({
    myCors: false,
    myCorsOrigin: '*',
  });
  const both = await bind('app.my-cors: false', schema, { env: { APP_MY_CORS_ORIGIN: '*', APP_MY_CORS_AGE: '1' } });
  expect(both.myCors).toEqual({ origin: '*', age: 1 });
});

test.each([z.string(), z.url()])('a blank field picks no option over a value (%#)', async (url) => {
  const schema = z.union([z.object({ url }), z.object({ host: z.string() })]);
  expect(await fromLayers(['{url: , host: h}', '{url: "x://u"}'], schema)).toEqual({ host: 'h' });
});

test.each([
  ['""', z.string(), { url: '' }],
  ['null', z.string().nullable(), { url: null }],
  ['""', z.url(), { host: 'h' }],
  ['null', z.string(), { host: 'h' }],
])('url: %s alone picks its option only if that is a value of the field (%#)', async (empty, url, expected) => {
  const schema = z.union([z.object({ host: z.string() }), z.object({ url })]);
  expect(await fromLayers([`{url: ${empty}}`, '{host: h}'], schema)).toEqual(expected);
});

test("a variable still changes a map's entry after the options have been tried", async () => {
  const sites = z.record(z.string(), z.object({ port: z.int() }));
  const schema = z.union([z.object({ sites, url: z.string() }), z.object({ sites, host: z.string() })]);
  const bound = await fromLayers(['{sites: {eu: {port: 1}}}', '{host: h}'], schema, {
    env: { APP_V_SITES_EU_PORT: '2' },
  });
  expect(bound).toEqual({ sites: { eu: { port: 2 } }, host: 'h' });
});
