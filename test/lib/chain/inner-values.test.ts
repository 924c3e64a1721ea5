import { expect, test } from 'vitest';
import * as z from 'zod';
import { Loader } from '../../../lib/environment/loader.js';
import { evaluate } from '../../../lib/expression.js';
import { secret } from '../../../lib/index.js';
import { configError, folder, load, localSsm } from '../../support/fixtures.js';

const JSON_TEXT = '{"host":"real","pool":{"max-size":4},"nodes":[{"name":"a"}],"inner":"{\\"deep\\":1}"}';
const FILE = 'app.db: { host: file, port: 1 }\nurl: pg://${app.db.host}:${app.db.port}\n';

test.each([
  ['a variable', '', { env: { APP_DB: JSON_TEXT } }],
  ['a variable higher up', '', { env: { APP: `{"db":${JSON_TEXT}}` } }],
  ['an override', '', { overrides: { 'app.db': JSON_TEXT } }],
  ['a placeholder', '---\napp.db: ${DB_JSON}', { env: { DB_JSON: JSON_TEXT } }],
  ['text with placeholders', `---\napp.db: '${JSON_TEXT.replace('real', '${H}')}'`, { env: { H: 'real' } }],
  ['a map that a placeholder names', `---\napp.db: \${shared}\nshared: ${JSON_TEXT}`, {}],
])('JSON in %s means the same to every reader', async (_, more, options) => {
  const environment = await load(FILE + more, options);
  expect(environment.bind('app', z.object({ db: z.object({ host: z.string() }) })).db.host).toBe('real');
  expect(environment.bind('app.db.pool', z.object({ maxSize: z.int() }))).toEqual({ maxSize: 4 });
  const names = ['url', 'app.db.host', 'app.db.nodes[0].name', 'app.db.inner.deep'];
  expect(names.map((name) => environment.get(name))).toEqual(['pg://real:1', 'real', 'a', '1']);
  expect(environment.explain('app.db.host').shadowed.map(({ value }) => value)).toEqual(['file']);
  expect(evaluate(environment, '#{${app.db.pool.maxSize} * 2}')).toBe(8);
});

test('a name of its own wins over the inside of JSON in the same source, and the text can still be read whole', async () => {
  const environment = await load('', { env: { DB: '{"host":"inside"}', DB_HOST: 'own' } });
  expect([environment.get('db.host'), environment.get('db')]).toEqual(['own', '{"host":"inside"}']);
});

test('all that is inside a SecureString is secret and literal', async () => {
  await localSsm({ parameters: { '/p/db': { value: '{"host":"${x}"}', type: 'SecureString' } } });
  const environment = await load('url: pg://${db.host}', { ssm: { paths: ['/p'], transport: 'lean' } });
  expect(environment.get('url')).toBe('pg://${x}');
  expect(['url', 'db.host'].map((name) => environment.explain(name).winner.value)).toEqual(['[secret]', '[secret]']);
});

test.each([
  ['a field inside it', 'db', z.object({ pw: secret() }), ['db', 'db.pw', 'url']],
  ['a deeper prefix', 'db.pw', secret(), ['db', 'db.pw', 'url']],
  ['a placeholder in a secret field', 'url', secret(), ['db', 'db.pw', 'url']],
  ['a secret field for all of it', 'db', secret(), ['db', 'db.pw', 'db.host', 'url', 'link']],
])('plain JSON is masked as far as %s makes it secret', async (_, prefix, schema, masked) => {
  const environment = await load('url: u:${db.pw}\nlink: //${db.host}', { env: { DB: '{"host":"h","pw":"p"}' } });
  environment.bind(prefix, schema);
  const names = ['db', 'db.pw', 'db.host', 'url', 'link'];
  expect(names.filter((name) => environment.explain(name).winner.secret)).toEqual(masked);
});

test('of the placeholders in JSON, only those in its secret fields are secret', async () => {
  const environment = await load(`db: '{"host":"\${H}","pw":"x\${P}"}'`, { env: { H: 'h', P: 'p' } });
  environment.bind('db', z.object({ host: z.string(), pw: secret() }));
  expect(['H', 'P'].map((name) => environment.explain(name).winner.secret)).toEqual([false, true]);
});

test.each([
  ['is broken', '{"host": "hunter2', 'db: is not a valid JSON'],
  ['has an unset placeholder', '{"host": "${UNSET}"}', '${UNSET} is not set'],
])('JSON that %s is an error, and does not let a lower value win', async (_, db, message) => {
  const environment = await load('db: { host: file, pool.size: 1 }\nurl: ${db.host}', { overrides: { db } });
  const reads = [() => environment.get('url'), () => environment.bind('db.pool', z.object({ size: z.int() }))];
  for (const read of reads) {
    const error = await configError(read);
    expect(error.message).toContain(message);
    expect(error.message).not.toContain('hunter2');
  }
});

test.each(['{{name}}', '[INFO', '{x9!pass', 'a:1,b:2'])('the text %s hides no name below it', async (db) => {
  expect((await load('db.host: file', { overrides: { db } })).get('db.host')).toBe('file');
});

test('a value does not look into itself', async () => {
  const properties = 'a=${a.b}\na.b=1\ndb={"url":"//${db.host}"}\ndb.host=h';
  const environment = await load({ 'application.properties': properties });
  expect(['a', 'a.b', 'db.url'].map((name) => environment.get(name))).toEqual(['1', '1', '//h']);
});

test('a long run of values that look into one another meets the limit', async () => {
  const lines = Array.from({ length: 5000 }, (_, index) => `v${index}=\${v${index + 1}.x}`);
  const environment = await load({ 'application.properties': lines.join('\n') });
  expect((await configError(() => environment.get('v0'))).issues[0].code).toBe('limit');
});

test('a variable that is set at deployment may hold a name that nothing else sets', async () => {
  const dir = folder({ 'application.yml': 'db.port: 1\nport: ${db.port}\nhost: ${db.host}' });
  const snapshot = await new Loader({ dir, env: {}, deferredVariables: ['DB'] }).load();
  const { children } = snapshot.read({ prefix: '', schema: z.object({ port: z.int(), host: z.string() }) });
  expect([children.get('port').value, children.get('host').deferred]).toEqual([1, true]);
});

test.each(['["x","y"]', 'x, y', '{"x","y"}'])('the list %s replaces a lower one for placeholders too', async (H) => {
  const environment = await load('h: [a, b, c]', { env: { H } });
  expect(environment.resolve('${h[1]} ${h[2]:none}')).toBe('y none');
  expect(environment.explain('h[1]').shadowed.map(({ value }) => value)).toEqual(['b']);
  expect(environment.explain('h[2]').winner).toBeUndefined();
});

test.each(['{"500":"x"}', '500:x'])('the map %s, whose keys are numbers, hides no lower key', async (M) => {
  expect((await load('m: { 404: a }', { env: { M } })).get('m[404]')).toBe('a');
});

test('a long run of items that name one another fails at once', async () => {
  const lines = Array.from({ length: 50 }, (_, index) => `v${index}=\${v${index + 1}[0]}`);
  const environment = await load({ 'application.properties': lines.join('\n') });
  expect((await configError(() => environment.get('v0'))).issues[0].code).toBe('placeholder');
});

test('a placeholder that names JSON gives the object as all the sources make it', async () => {
  const environment = await load(`u: \${db}\ndb.port: 1\n---\ndb: '{"host":"j","user":"j"}'`, {
    env: { DB_HOST: 'e' },
  });
  const schema = z.object({ host: z.string(), user: z.string(), port: z.int() });
  expect([environment.bind('u', schema), environment.get('u.host')]).toEqual([{ host: 'e', user: 'j', port: 1 }, 'e']);
});

test('an item that a placeholder takes from a list of secrets is secret', async () => {
  const environment = await load('first: ${keys[0]}', { env: { KEYS: 'a,b' } });
  environment.bind('keys', z.array(secret()));
  expect(environment.explain('first').winner.value).toBe('[secret]');
});

test.each([
  ['lists', (inner) => z.array(inner)],
  ['maps', (inner) => z.record(z.string(), inner)],
])('secrets in a schema of %s that contains itself are found', async (_, collection) => {
  const tree = z.lazy(() => z.union([secret(), collection(tree)]));
  const environment = await load('', { env: { V: 'a' } });
  expect(environment.bind('v', tree).reveal()).toBe('a');
});

test('plain text where a schema of secrets contains itself is a ConfigError', async () => {
  const tree = z.lazy(() => z.object({ key: secret().optional(), more: z.record(z.string(), tree).optional() }));
  const nested = z.lazy(() => z.array(z.union([tree, nested])));
  const environment = await load('v: { more: { a: x } }\nl: x');
  await configError(() => environment.bind('v', tree));
  await configError(() => environment.bind('l', nested));
});
