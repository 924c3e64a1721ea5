import { expect, test } from 'vitest';
import { checked, layers, QUIET, withVariables } from '../project.js';

test('a blank variable that hides a value is named, for a field and for a placeholder', async () => {
  const fields = 'a: z.string(), b: z.int().optional(), c: z.string(), d: z.string()';
  const serverless = withVariables({ A: '', B: '', HOST_NAME: '', D: '' });
  const { said, warnings } = await checked(fields, layers('a: x\nb: 1\nc: ${HOST_NAME}\nHOST_NAME: h'), { serverless });
  expect(said).toEqual(['blank-variable a', 'blank-variable b', 'blank-variable HOST_NAME']);
  expect(warnings[0].message).toContain('application.yml:1:4');
});

test('a blank variable for a required secret is named', async () => {
  expect((await checked('key: secret()', {}, { serverless: withVariables({ KEY: '' }) })).said).toEqual([
    'blank-secret key',
  ]);
});

test('two spellings of one name in a path are named if they disagree', async () => {
  const stored = {
    'db/host': 'a',
    DB_HOST: 'b',
    'db/max-size': '1',
    'db/maxSize': '2',
    'db/user': 'u',
    'db.user': 'v',
    'db/name': 'n',
    DB_NAME: 'n',
  };
  const parameters = Object.fromEntries(
    Object.entries(stored).map(([name, text]) => [`/config/shop/prod/${name}`, text]),
  );
  const fields = 'db: z.object({ host: z.string(), maxSize: z.int(), user: z.string(), name: z.string() })';
  const { said } = await checked(fields, layers('db.host: file'), { parameters });
  expect(said.filter((line) => line.startsWith('two'))).toEqual([
    'two-spellings db.host',
    'two-spellings db.max-size',
    'two-spellings db.user',
  ]);
});

test('a variable that hides a member of a secret is named, unless the import has a prefix', async () => {
  const options = { secrets: { db: '{"port": 5432}' }, serverless: withVariables({ PORT: '8080', DB_PORT: '1' }) };
  const bare = await checked(
    'url: z.string()',
    layers('stagebind.config.import: aws-secretsmanager:db\nurl: pg://h:${port}'),
    options,
  );
  expect(bare.said).toEqual(['hidden-member port']);
  expect(JSON.stringify(bare)).not.toContain('5432');
  const prefixed = layers('stagebind.config.import: aws-secretsmanager:db?prefix=db.\nurl: pg://h:${db.port}');
  expect((await checked('url: z.string()', prefixed, options)).said).toEqual([]);
});

test('null for required text is named', async () => {
  const fields = 'a: z.string(), b: z.string().optional(), c: z.string()';
  const { said } = await checked(fields, layers('a: x\nb: x\nc: x', 'a: null\nb: null\nc:'), { serverless: QUIET });
  expect(said).toEqual(['null-as-empty a']);
});

test('what a null removes, or another option of a union reads, is no unread key', async () => {
  const fields = `proxy: z.object({ host: z.string() }).optional(), tags: z.record(z.string(), z.string()), url: z.string(),
    db: z.union([z.object({ url: z.string() }), z.object({ host: z.string() })])`;
  const base = 'proxy: {host: h}\ntags: {a: b}\ndb: {url: u, tpyo: 1}\nurl: ${old.host:none}\nold: {host: h}';
  const files = layers(base, 'proxy: null\ntags: {a: null}\ndb: {host: h}\nold: null');
  expect((await checked(fields, files, { serverless: QUIET })).said).toEqual(['unread-key db.tpyo']);
});

test('nor are the fields of an optional section that a null and a blank leave unset', async () => {
  const fields = 'sentry: z.object({ dsn: z.url().optional(), tag: z.string().optional() }).optional()';
  const files = layers('sentry: {dsn: "https://a", tag: b}', "sentry: {dsn: '', tag: null}");
  expect((await checked(fields, files)).said).toEqual(['changed-result sentry.tag']);
});

test('an earlier option of a union that would take the value, and drop its keys, is named', async () => {
  const check = async (object) => {
    const fields = `db: z.union([z.${object}({ url: z.string().optional() }), z.object({ host: z.string() })])`;
    return (await checked(fields, layers('db.url: u', 'db.host: h'), { serverless: QUIET })).said;
  };
  expect([await check('object'), await check('strictObject')]).toEqual([['overlapping-options db'], []]);
});
