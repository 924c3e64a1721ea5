import { expect, test } from 'vitest';
import * as z from 'zod';
import { secret } from '../../../../lib/index.js';
import { openSite, PATH, secure } from '../support/site.js';

const SCHEMA = z.object({
  limit: z.int().nullable().default(10),
  label: z.string().nullable().default('x'),
  extra: z.unknown().optional(),
  hosts: z.array(z.string()).optional(),
  db: z.object({ user: z.string(), host: z.string() }).optional(),
});

test.each([true, false])('null binds as null, and not as the default (packed: %s)', async (packed) => {
  const site = await openSite(SCHEMA);
  await site.push({ limit: null }, { packed });
  expect((await site.bound()).limit).toBeNull();
  expect((await site.plan(JSON.stringify(await site.pull()))).steps).toEqual([]);
});

test.each(['label', 'extra'])('null is refused for %s, which would get text', async (field) => {
  const site = await openSite(SCHEMA);
  await expect(site.plan({ [field]: null }, { packed: true })).rejects.toThrow('no text gives this field null');
});

test('a number that will bind as text gets a warning', async () => {
  const { warnings } = await (await openSite(SCHEMA)).plan({ extra: 5, limit: 5 });
  expect(warnings).toMatchObject([{ name: 'app.extra', message: expect.stringContaining('will bind as text') }]);
});

test('a value that another of the path would still beat is refused', async () => {
  const site = await openSite(SCHEMA, { 'app/db': '{"user":"old","host":"h"}', 'app/extra': 'text' });
  await expect(site.plan({ extra: { a: 'b' } })).rejects.toThrow(`no effect, because SSM ${PATH}app/extra wins`);
  await expect(site.plan(`app: '{"db":{"user":"new"}}'`)).rejects.toThrow(`no effect, because SSM ${PATH}app/db wins`);
});

test.each([
  [{ APP_LIMIT: '1' }, { limit: 2 }, 'variable APP_LIMIT'],
  [{ APP_LIMIT: { Ref: 'Limit' } }, { limit: 2 }, 'variable APP_LIMIT'],
  [{ APP_HOSTS: 'z' }, { hosts: ['a'] }, 'variable APP_HOSTS'],
  [{ APP_DB: '{"user":"u"}' }, { db: { user: 'a', host: 'h' } }, 'variable APP_DB'],
  [{ APP_DB_USER: 'u' }, { db: '{"user":"a","host":"h"}' }, 'variable APP_DB_USER'],
])('a value that %o shadows gets a warning', async (environment, values, origin) => {
  const { warnings } = await (await openSite(SCHEMA, {}, { environment })).plan(values);
  expect(warnings).toMatchObject([{ message: expect.stringContaining(`is shadowed by ${origin}`) }]);
});

test('a warning names the functions for which a higher path shadows the value', async () => {
  const consumers = [
    { name: 'api', environment: {} },
    { name: 'report', environment: { STAGEBIND_SSM_PATHS: `${PATH},/team/` } },
  ];
  const elsewhere = [{ Name: '/team/app/limit', Value: '1', Type: 'String' }];
  const { warnings } = await (await openSite(SCHEMA, {}, { consumers, elsewhere })).plan({ limit: 2 });
  expect(warnings).toMatchObject([
    { message: expect.stringContaining('SSM /team/app/limit'), hints: ['in function report'] },
  ]);
});

const COLLECTIONS = z.object({
  db: z.object({ user: z.string().optional(), host: z.string().optional(), pw: secret().optional() }).optional(),
  tags: z.record(z.string(), z.string()).optional(),
  keys: z.array(secret()).optional(),
  users: z.array(z.object({ name: z.string(), key: secret().optional() })).optional(),
});

test('a text does not drop a secret of the text that it replaces, unless the push prunes', async () => {
  const site = await openSite(COLLECTIONS, {
    'app/db': secure('{"user":"u","pw":"p"}'),
    'app/users': secure('[{"name":"a","key":"k"}]'),
  });
  await expect(site.plan({ db: '{"user":"new"}' })).rejects.toThrow('has a secret which this one lacks');
  await expect(site.plan({ users: '[{"name":"a"}]' })).rejects.toThrow('cannot keep the stored secrets');
  await site.push({ db: '{"user":"new"}' }, { prune: true });
  expect(await site.bound()).toEqual({ db: { user: 'new' } });
});

test('a text that drops plain keys gets a warning', async () => {
  const site = await openSite(COLLECTIONS, { 'app/tags': '{"a":"1","b":"2"}' });
  expect((await site.plan({ tags: '{"a":"5"}' })).warnings).toMatchObject([
    { message: expect.stringContaining('lacks 1 of') },
  ]);
  expect((await site.plan({ tags: '{"a":"5","b":"2"}' })).warnings).toEqual([]);
});

test.each([
  [{ 'app/tags': 'a:1, b:2' }, { a: '5' }],
  [{ 'app/tags/b': '2' }, 'a:5'],
])('with %o stored, %o would hide a text of pairs, and is refused', async (stored, tags) => {
  const site = await openSite(COLLECTIONS, stored);
  await expect(site.plan({ tags })).rejects.toThrow('hide the pairs');
  await site.push({ tags: '{"a":"5","b":"2"}' });
  expect(await site.bound()).toEqual({ tags: { a: '5', b: '2' } });
});

test('a pulled text does not end the SecureString that overrides one of its keys', async () => {
  const site = await openSite(COLLECTIONS, { 'app/tags': '{"a":"1"}', 'app/tags/a': secure('s') });
  await expect(site.plan(JSON.stringify(await site.pull()))).rejects.toThrow('would have no effect');
});

const REMOVABLE = z.object({
  size: z.int().optional(),
  endpoint: z.string().optional(),
  proxy: z.object({ host: z.string() }).optional(),
  tags: z.record(z.string(), z.string()),
});
const BELOW = { 'config/application.yml': 'app: {size: 1, endpoint: e, proxy: {host: h}, tags: {a: b}}' };

test.each([{ endpoint: null }, { proxy: null }, { tags: { a: null } }])(
  '%j is refused: no text removes it',
  async (values) => {
    const site = await openSite(REMOVABLE, {}, { files: BELOW });
    await expect(site.plan(values, { packed: true })).rejects.toThrow('no text does here what null does');
  },
);

test('null is stored where empty text removes the value too', async () => {
  const site = await openSite(REMOVABLE, {}, { files: BELOW });
  await expect(site.plan({ size: null }, { packed: true })).resolves.toMatchObject({ steps: [expect.anything()] });
});

const mapOf = (value) => z.record(z.string(), value).optional();
const KEYED = z.object({
  price: mapOf(mapOf(z.int())),
  query: mapOf(z.string()),
  lists: mapOf(z.array(z.string())),
  body: z.unknown().optional(),
});

test.each([
  { price: { 'model-4.1': { input: 2 }, 'model-4': { input: 1 } } },
  { query: { 'page[size]': '9' } },
  { lists: { 'v1.1': ['a'] } },
  { body: { term: { 'user.id': 'u1' } } },
])('%j is read back with its keys whole, and pulled so', async (values) => {
  const site = await openSite(KEYED);
  await site.push(values, { file: 'json' });
  expect(await site.bound()).toEqual(values);
  const other = await openSite(KEYED);
  await other.push(JSON.stringify(await site.pull()));
  expect(await other.bound()).toEqual(values);
});

test('a key that is stored cut in another place is not taken for the same', async () => {
  const site = await openSite(KEYED, {
    '_packed/plain-1': JSON.stringify({ stagebind: 1, values: [[['app', 'price', 'model-4', '1.input'], '2']] }),
  });
  await expect(site.plan({ price: { 'model-4.1': { input: 2 } } })).rejects.toThrow('cut in another place');
});

const LINES = z.object({
  key: secret().optional(),
  token: z.string().optional(),
  header: z.string().optional(),
  host: z.string().optional(),
  url: secret().optional(),
});

test('a .env line is stored filled in, and in clear only if all that went into it is', async () => {
  const site = await openSite(LINES, { 'app/token': secure('old') });
  await site.push('APP_KEY=k\nAPP_HEADER="Bearer $APP_KEY"\nAPP_HOST=h\nPASS=p\nAPP_URL=pg://u:$PASS@$APP_HOST', {
    file: 'env',
  });
  expect(site.stored()).toMatchObject({
    'app/header': secure('Bearer k'),
    'app/host': 'h',
    'app/url': secure('pg://u:p@h'),
    PASS: secure('p'),
  });
  const other = await openSite(LINES, { 'app/token': secure('old') });
  await other.push('APP_TOKEN=t\nAPP_HEADER=x$APP_TOKEN', { file: 'env' });
  expect(other.stored()['app/header']).toEqual(secure('xt'));
});

test('a .env line that goes into a secret is not stored in clear inside a line that nothing reads', async () => {
  const site = await openSite(LINES, {});
  await site.push('PASS=p\nSPARE="Basic $PASS"\nAPP_URL=pg://u:$PASS@h', { file: 'env' });
  expect(site.stored()).toEqual({ PASS: secure('p'), SPARE: secure('Basic p'), 'app/url': secure('pg://u:p@h') });
});

test.each([
  ['APP_KEY=[secret]\nAPP_HEADER=x$APP_KEY', 'only [secret]'],
  ['DOTENV_PUBLIC_KEY=02\nUNREAD=encrypted:B1', 'dotenvx'],
])('%j is not pushed', async (text, cause) => {
  await expect((await openSite(LINES, { 'app/key': secure('k') })).plan(text, { file: 'env' })).rejects.toThrow(cause);
});

test('two keys that would be one name in SSM are refused', async () => {
  const plan = (await openSite(KEYED)).plan({ body: { 'a.b': 'x', a: { b: 'y' } } }, { file: 'json', packed: true });
  await expect(plan).rejects.toThrow('would be stored under the same name as app.body[a.b]');
});
