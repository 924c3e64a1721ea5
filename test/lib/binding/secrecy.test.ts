// Marker secrets are planted in every kind of source, and every output is searched for them.
import { inspect } from 'node:util';
import { expect, test, vi } from 'vitest';
import * as z from 'zod';
import { evaluate } from '../../../lib/expression.js';
import { createConfigHandler } from '../../../lib/handler.js';
import { configure, defineConfig, secret } from '../../../lib/index.js';
import { configError, folder, load, localSsm } from '../../support/fixtures.js';

const MARKER = 'MARKERx9-long-enough-to-be-cut';
const expectClean = (...outputs) =>
  expect(inspect(outputs, { depth: null, showHidden: true, maxStringLength: null })).not.toMatch(/marker/i);
const secure = (value) => ({ value, type: 'SecureString' });
const SSM = { ssm: { paths: ['/p'] } };

test('a Secret prints as [secret] in every way', async () => {
  const value = (await load(`v: ${MARKER}`)).get('v', secret());
  expect([`${value}`, JSON.stringify({ value }), inspect(value), value.reveal()]).toEqual([
    '[secret]',
    '{"value":"[secret]"}',
    '[secret]',
    MARKER,
  ]);
  expectClean({ ...value }, structuredClone(value), inspect(value, { customInspect: false }));
});

test.each([
  [MARKER, z.int()],
  [MARKER, z.enum(['a'])],
  [MARKER, z.url()],
  [MARKER, z.union([z.int(), z.boolean()])],
  [MARKER, z.object({ a: z.int() })],
  [MARKER, z.string().refine(() => false, { error: ({ input }) => `bad ${input}` })],
  [MARKER, z.string().transform(JSON.parse)],
  [
    MARKER,
    z
      .string()
      .transform((text) => ({ [text]: 1 }))
      .pipe(z.strictObject({})),
  ],
  [
    MARKER,
    z
      .string()
      .transform((text) => ({ [text]: 1 }))
      .pipe(z.record(z.string(), z.string())),
  ],
  [`1,${MARKER}`, z.array(z.int())],
  [`${MARKER}:x`, z.record(z.string(), z.int())],
  [`{"${MARKER}": 1}`, z.strictObject({})],
  [`{"a": "${MARKER}`, z.object({ a: z.string() })],
  [
    `{"a": "${MARKER}"}`,
    z.object({ a: z.string() }).refine(() => false, { error: ({ input }) => input.a.toLowerCase() }),
  ],
])('an error about a SecureString, direct or through a placeholder, hides it (%#)', async (value, schema) => {
  await localSsm({ parameters: { '/p/v': secure(value) } });
  const environment = await load('built: " ${v}"', SSM);
  for (const name of ['v', 'built'])
    expectClean(await configError(() => environment.get(name, schema)), environment.explain(name), environment);
});

test.each([
  `a: *${MARKER}`,
  `a: !${MARKER} x`,
  `a: "${MARKER}`,
  `a: |${MARKER}`,
  `a: "x" ${MARKER}`,
  `a: @${MARKER}`,
  `a: ${MARKER}: b`,
  `a: [${MARKER}`,
  `${MARKER}`,
  `%${MARKER}\na: 1`,
])('a syntax error does not quote %j', async (text) => {
  await localSsm({ parameters: { '/d/doc': secure(text) } });
  expectClean(await configError(load(text)));
  for (const extension of ['yaml', 'json'])
    expectClean(
      await configError(load(`spring.config.import: aws-parameterstore:/d/?extension=${extension}`, { ssm: {} })),
    );
});

test.each(['sdk', 'lean'])('a broken reply is not quoted by the %s transport', async (transport) => {
  const ssm = await localSsm();
  for (const fault of [
    { kind: 'malformed', body: `{"Parameters":[{"Value":${MARKER}` },
    { kind: 'denied', body: MARKER },
    { kind: 'error', body: MARKER },
  ]) {
    ssm.heal();
    ssm.inject(fault);
    expectClean(await configError(load({}, { ssm: { paths: ['/p'], transport }, timeout: 500 })));
  }
});

test('secrecy follows a secret() field to its sources, to what it shadows, and to what is built from it', async () => {
  await localSsm({ parameters: { '/p/app/plain': secure(MARKER), '/p/app/pairs': secure(`${MARKER}:1`) } });
  const yaml = `
app:
  password: \${DB_PASS}
  old: ${MARKER}
  url: pg://u:\${app.password}@h
  twin: \${DB_PASS}
  aws: \${AWS_SECRET_ACCESS_KEY}
  users: [{key: ${MARKER}}, {key: ${MARKER}}]
  client: {key: ${MARKER}}
  open: visible`;
  const env = {
    DB_PASS: MARKER,
    APP_OLD: MARKER,
    AWS_SECRET_ACCESS_KEY: MARKER,
    APP_USERS: `[{"key": "${MARKER}", "name": "ada"}]`,
    STAGEBIND_APPLICATION_JSON: `{"app.json": "${MARKER}"}`,
  };
  const options = { dir: folder({ 'application.yml': yaml }), env, ...SSM };
  configure(options);
  const secrets = defineConfig(
    'app',
    z.object({
      password: secret(),
      old: secret().transform((value) => value.reveal()),
      json: secret(),
      users: z.array(z.object({ key: secret(), name: z.string() })),
      client: z.object({ key: secret() }).transform(({ key }) => ({ header: key.reveal() })),
    }),
  );
  const derived = defineConfig(
    'app',
    z.object({
      url: z.string(),
      twin: z.string(),
      aws: z.string(),
      plain: z.string(),
      pairs: z.record(z.string(), z.int()),
      open: z.string(),
    }),
  );
  const handler = createConfigHandler({ secrets, derived });

  const alone = await handler({ name: 'derived', explain: true });
  const all = await handler({ explain: true });
  expectClean(alone, all);
  expect([all.config.derived.open, all.config.secrets.users]).toEqual(['visible', [{ key: '[secret]', name: 'ada' }]]);
  expect((await derived.get()).url).toBe(`pg://u:${MARKER}@h`);

  const environment = await load(yaml, options);
  const names = ['password', 'old', 'url', 'twin', 'aws', 'json', 'users', 'users[1].key'].map((name) => `app.${name}`);
  for (const name of [...names, 'DB_PASS', 'db.pass', 'aws.secret.access.key', 'stagebind.application.json'])
    expectClean(environment.explain(name));
  for (const template of [
    "#{'${app.password}'.nope()}",
    '#{${app.password} * 2.0}',
    "#{'a'.split('(${app.password}')}",
    "#{#fail('${app.password}')}",
    '${app.url}',
  ]) {
    expectClean(
      await configError(() => evaluate(environment, template, { schema: z.int(), scope: { fail: JSON.parse } })),
    );
  }
});

test('a password that looks like it holds a placeholder is not quoted', async () => {
  const environment = await load('v: a${marker}b');
  expectClean(await configError(() => environment.get('v', secret())));
});

test('logs hide secrets, old and new', async () => {
  const ssm = await localSsm({ parameters: { '/p/v/key': secure(`${MARKER}1`) } });
  const warn = vi.fn();
  configure({ dir: folder(), ttl: 0, logger: { warn }, ...SSM });
  const config = defineConfig('v', z.object({ key: secret(z.string().regex(/\d$/)) }));
  config.onChange((next, old) => Promise.reject(new Error(`${old.key.reveal()} to ${next.key.reveal()}`)));
  for (const suffix of ['1', '2', 'x']) {
    ssm.put('/p/v/key', MARKER + suffix);
    await config.get();
  }
  expect(warn).toHaveBeenCalledTimes(2);
  expectClean(warn.mock.calls);
});

const isMasked = (environment, name) => environment.explain(name).winner.secret;

test('what a placeholder puts into a secret field is secret, however deep, and even if the field cannot be resolved', async () => {
  const yaml = 'app.url: pg://${login}@${UNSET}/${UNSET_TOO:${SPARE}}\nlogin: u:${DB_PASSWORD}\nDB_PASSWORD: old';
  const environment = await load(yaml, { env: { DB_PASSWORD: MARKER, SPARE: MARKER, OTHER: 'x' } });
  await configError(() => environment.bind('app', z.object({ url: secret() })));
  for (const name of ['login', 'DB_PASSWORD', 'SPARE']) expectClean(environment.explain(name));
  expect(environment.explain('DB_PASSWORD').shadowed[0].value).toBe('[secret]');
  expect(isMasked(environment, 'OTHER')).toBe(false);
});

test.each([
  ['before', ['plain', 'hidden']],
  ['after', ['hidden', 'plain']],
])('a part of a secret stays plain if a field that is not secret reads it, bound %s', async (_, order) => {
  const yaml = `
hidden.url: pg://u:\${DB_PASSWORD}@\${plain.host}:\${PORT}
plain: { host: h, link: 'http://h:\${PORT}', banner: 'using \${hidden.url}' }`;
  const environment = await load(yaml, { env: { DB_PASSWORD: MARKER, PORT: '1' } });
  const schemas = {
    hidden: z.object({ url: secret() }),
    plain: z.object({ host: z.string(), link: z.string(), banner: z.string() }),
  };
  for (const prefix of order) environment.bind(prefix, schemas[prefix]);
  const names = ['plain.host', 'plain.link', 'PORT', 'plain.banner', 'DB_PASSWORD'];
  expect(names.filter((name) => isMasked(environment, name))).toEqual(['plain.banner', 'DB_PASSWORD']);
});

test('defined configs say which parts are plain without being bound, and a loose object says nothing', async () => {
  defineConfig('db', z.looseObject({ url: secret() }));
  defineConfig('db.host', z.string());
  const environment = await load(`db: { url: 'pg://u:\${db.pass}@\${db.host}', pass: ${MARKER}, host: h }`);
  expect([isMasked(environment, 'db.pass'), isMasked(environment, 'db.host')]).toEqual([true, false]);
});

const login = z.object({ pw: secret() });
const parsed = z.string().transform((text) => JSON.parse(text));
const JSON_TEXT = { PIPED: `{"pw":"${MARKER}"}` };

test.each([
  ['a transform', parsed.pipe(login), JSON_TEXT],
  ['a later transform too', parsed.pipe(login).transform(({ pw }) => pw.reveal()), JSON_TEXT],
  ['a union', z.union([z.int(), parsed.pipe(login).optional()]), JSON_TEXT],
  ['preprocess', z.preprocess((text) => JSON.parse(String(text)), login), JSON_TEXT],
  ['a map', z.record(z.string(), parsed.pipe(login)), { PIPED_A_B: JSON_TEXT.PIPED }],
  [
    'renaming',
    z
      .object({ a: z.string() })
      .transform(({ a }) => ({ pw: a }))
      .pipe(login),
    { PIPED_A: MARKER },
  ],
])('input that reaches a secret() through %s is secret', async (_, schema, env) => {
  const options = { dir: folder(), env };
  configure(options);
  const response = await createConfigHandler({ piped: defineConfig('piped', schema) })({ explain: true });
  expectClean(response, (await load({}, options)).explain(Object.keys(env)[0].replaceAll('_', '.')));
});

test('a schema may pipe into itself', async () => {
  const nested = z.lazy(() => parsed.pipe(z.object({ next: nested.optional() })));
  expect((await load(`v: '{}'`)).get('v', nested)).toEqual({});
});
