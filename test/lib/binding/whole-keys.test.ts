import { expect, test } from 'vitest';
import * as z from 'zod';
import { fromLayers, fromYaml } from '../../support/binding.js';
import { bind, load, localSsm } from '../../support/fixtures.js';

const mapOf = (value) => z.record(z.string(), value);
const prices = mapOf(mapOf(z.int()));

test.each([
  ['{m-4.1: {in: 2}, m-4: {in: 1}}', prices, { 'm-4.1': { in: 2 }, 'm-4': { in: 1 } }],
  ['{"a[b]": x, a.b: y, "t[]": z, "i[0]": w}', mapOf(z.string()), { 'a[b]': 'x', 'a.b': 'y', 't[]': 'z', 'i[0]': 'w' }],
  ['{v1.1: [a], "f[ids]": [b]}', mapOf(z.array(z.string())), { 'v1.1': ['a'], 'f[ids]': ['b'] }],
  ['{api.host: {host: h}}', mapOf(z.object({ host: z.string() })), { 'api.host': { host: 'h' } }],
  ['{"page[size]": 1, "[a.b]": 2}', z.unknown(), { 'page[size]': 1, 'a.b': 2 }],
])('%s keeps its keys', async (yaml, schema, expected) => {
  expect(await fromYaml(yaml, schema)).toEqual(expected);
});

test.each([
  ['{gpt.in: 2}', prices, { gpt: { in: 2 } }],
  ['{db.host: "localhost:5432"}', mapOf(mapOf(z.string())), { db: { host: 'localhost:5432' } }],
  ['{a.b: {c: 1}}', mapOf(prices), { a: { b: { c: 1 } } }],
  ['{"a[0]": x, b.0: y, b.1: z}', mapOf(z.array(z.string())), { a: ['x'], b: ['y', 'z'] }],
  ['{eu.db: {host: h}}', mapOf(z.object({ db: z.object({ host: z.string() }) })), { eu: { db: { host: 'h' } } }],
  ['{a.b: 1, "rows[0]": x}', z.unknown(), { a: { b: 1 }, rows: ['x'] }],
])('%s nests, since what is under the key is no entry', async (yaml, schema, expected) => {
  expect(await fromYaml(yaml, schema)).toEqual(expected);
});

test('a key that is whole in one source is found in the longer names of others', async () => {
  const files = {
    'application.yml': 'app.price: {m-4.1: {a: 1, b: 1, c: 1, d: 1}}',
    'application.properties': 'app.price.m-4.1.b=2',
  };
  const options = { env: { APP_PRICE_M_4_1_C: '3' }, overrides: { 'app.price.m-4.1.d': 4 } };
  expect(await bind(files, z.object({ price: prices }), options)).toEqual({
    price: { 'm-4.1': { a: 1, b: 2, c: 3, d: 4 } },
  });
});

test('entries keep their order', async () => {
  expect(Object.keys(await fromLayers(['{z: {a: 1}, b.c: {a: 1}, a: {a: 1}}'], prices))).toEqual(['z', 'b.c', 'a']);
});

const DATA = { 'a.b': 1, a: { b: 2, 'c[0]': [{ '.': {} }, []] }, '': null, 0: '{"x":1}', ratio: 1.5, text: '5' };

test.each([z.unknown(), z.json(), mapOf(z.any())])('untyped JSON keeps its keys and shapes (%#)', async (v) => {
  const schema = z.object({ v });
  expect(await bind({}, schema, { env: { APP: JSON.stringify({ v: DATA }) } })).toEqual({ v: DATA });
  expect(await bind({ 'application.json': JSON.stringify({ app: { v: DATA } }) }, schema)).toEqual({ v: DATA });
});

test('z.json() takes 1.0 for a number, and a key with nothing after it for null', async () => {
  expect(await fromYaml('{boost: 1.0, id: "1.0", none: }', z.json())).toEqual({ boost: 1, id: '1.0', none: null });
});

test("a parameter's name, and a secret under a prefix, can hold such a key", async () => {
  const ssm = await localSsm({ parameters: { '/p/price/m-4.1/in': '2' } });
  ssm.putSecret('more', '{"m-5.1": {"in": 3}}');
  const environment = await load('stagebind.config.import: aws-secretsmanager:more?prefix=price.', {
    ssm: { paths: ['/p'] },
  });
  expect(environment.bind('price', prices)).toEqual({ 'm-4.1': { in: 2 }, 'm-5.1': { in: 3 } });
});
