import { describe, expect, test, vi } from 'vitest';
import { cli } from '../../support/cli.js';
import { folder, jsonOf, localSsm, schemaModule, writeFiles } from '../../support/fixtures.js';

const FIELDS = `LOG_LEVEL: z.enum(['INFO', 'ERROR']).default('INFO'), DATABASE_URL: secret().optional(),
  HOSTS: z.array(z.string()).optional(), IS_NEW: z.boolean().optional(), tableName: z.string().optional(),
  LIMIT: z.int().optional(), RATE: z.number().optional()`;
const SCHEMA = `export const env = defineEnv(z.object({ ${FIELDS} }));`;
const project = (files = {}) =>
  folder({ 'serverless.yml': 'service: shop', 'config/schema.ts': schemaModule(SCHEMA), ...files });

async function warningsOf(files) {
  const { stages } = await jsonOf(cli(project(files), 'check --stage dev --offline --json'));
  return stages[0].warnings.map(({ code, name }) => [code, name]);
}

test('push, pull, show and schema keep the names of the variables', async () => {
  const ssm = await localSsm();
  const values = 'log-level: ERROR\nDATABASE_URL: MARKER\nHOSTS: a, b\ntableName: t';
  const dir = writeFiles(project(), { 'values.yml': values });
  expect((await cli(dir, 'push values.yml --yes')).code).toBe(0);
  const stored = [...ssm.parameters.values()].map(({ Name, Value, Type }) => [Name.split('/').at(-1), Value, Type]);
  expect(stored.sort()).toEqual([
    ['DATABASE_URL', 'MARKER', 'SecureString'],
    ['HOSTS', 'a, b', 'String'],
    ['LOG_LEVEL', 'ERROR', 'String'],
    ['tableName', 't', 'String'],
  ]);
  expect((await cli(dir, 'push values.yml --yes')).output).toContain('up to date');
  expect((await cli(dir, 'pull')).stdout).toMatch(/^LOG_LEVEL: ERROR$/m);
  expect((await cli(dir, 'show')).stdout).toMatch(/^DATABASE_URL +\[secret] +SSM \/config\/shop\/dev\/DATABASE_URL$/m);
  expect((await cli(dir, 'explain LOG_LEVEL')).stdout).toContain('LOG_LEVEL = "ERROR"');
  expect((await cli(dir, 'schema --markdown')).stdout).toContain('| `tableName` | `/config/shop/<stage>/tableName` |');
});

test('check warns of a spelling that only the binder forgives', async () => {
  expect(await warningsOf({ 'config/application.yml': 'LOG_LEVEL: error\nIS_NEW: yes\nLIMIT: 1_000' })).toEqual([
    ['variable-spelling', 'LOG_LEVEL'],
    ['variable-spelling', 'IS_NEW'],
    ['variable-spelling', 'LIMIT'],
  ]);
  expect(await warningsOf({ 'config/application.yml': 'LOG_LEVEL: ERROR\nIS_NEW: 1\nLIMIT: 010\nRATE: 1.10' })).toEqual(
    [],
  );
});

test('check warns of a variable that only the shell has', async () => {
  vi.stubEnv('DATABASE_URL', 'postgres://localhost');
  expect(await warningsOf({})).toEqual([['shell-variable', 'DATABASE_URL']]);
});

test('check warns of two defaults for one variable', async () => {
  const other = "export const other = defineEnv(z.object({ LOG_LEVEL: z.string().default('DEBUG') }));";
  const files = { 'config/schema.ts': schemaModule(SCHEMA + other) };
  expect(await warningsOf(files)).toEqual([['variable-conflict', 'LOG_LEVEL']]);
  expect(await warningsOf({ ...files, 'config/application.yml': 'LOG_LEVEL: INFO' })).toEqual([]);
});

test('check warns of a function that opts out, unless its configs leave the variables out', async () => {
  const functions = 'functions: {a: {stagebind: {preload: false}}, b: {stagebind: {preload: false, configs: []}}}';
  expect(await warningsOf({ 'serverless.yml': `service: shop\n${functions}` })).toEqual([['not-preloaded', 'a']]);
});

test("check looks at the configs that a function's own variable lists", async () => {
  const dir = project({ 'serverless.yml': 'service: shop\nfunctions: {a: {environment: {STAGEBIND_CONFIGS: evn}}}' });
  const { code, output } = await cli(dir, 'check --stage dev --offline');
  expect([code, output]).toEqual([1, expect.stringContaining('no config is named "evn"')]);
});

test('a defineEnv that is not exported is an error', async () => {
  const schema = schemaModule(`${SCHEMA.replace('export ', '')} export const a = defineConfig('a', z.object({}));`);
  const { code, stderr } = await cli(project({ 'config/schema.ts': schema }), 'check --stage dev --offline');
  expect([code, stderr]).toEqual([1, expect.stringContaining('defineEnv: is not exported')]);
});

test("build gives Node's option only for a stage that is preloaded", async () => {
  const optionOf = async (files, flags = '') => (await jsonOf(cli(project(files), `build --json${flags}`))).nodeOptions;
  const plain = { 'config/schema.ts': schemaModule("export const a = defineConfig('a', z.object({}));") };
  const option = '--import=/opt/nodejs/node_modules/stagebind/preload.mjs';
  expect(await optionOf({})).toBe(option);
  expect(await optionOf(plain)).toBeUndefined();
  expect(await optionOf({ ...plain, 'serverless.yml': 'service: a\ncustom: {stagebind: {preload: true}}' })).toBe(
    option,
  );
  expect(await optionOf({}, ' --beside dist')).toMatch(
    /^--import=file:.*\/dist\/node_modules\/stagebind\/preload.mjs$/,
  );
});

test.each([
  ['an empty folder', {}, true],
  ['a CDK app', { 'cdk.json': '{}' }, true],
  ['a service that has functions already', { 'serverless.yml': 'service: shop\nprovider: {name: aws}' }, false],
  [
    'a project that has a schema',
    { 'config/schema.ts': schemaModule("export const a = defineConfig('a', z.int().default(1));") },
    false,
  ],
])('init turns the preload on only for new projects: %s', async (_, files, isOn) => {
  const dir = folder(files);
  await cli(dir, 'init');
  expect('nodeOptions' in (await jsonOf(cli(dir, 'build --json')))).toBe(isOn);
});

describe('a name that both a variable and a field of another config have', () => {
  const both = (name) => `export const env = defineEnv(z.object({ DB_URL: z.string().optional() }));
    export const ${name} = defineConfig('db', z.object({ url: z.string().optional() }));`;
  const shown = async (dir) =>
    (await cli(dir, 'show')).stdout
      .match(/(DB_URL|db\.url) +\S+/g)
      .map((row) => row.replace(/ +/, '='))
      .sort();

  test.each(['db', 'other'])('is refused in a .env file, and kept apart in YAML (%s)', async (name) => {
    await localSsm();
    const dir = project({
      'config/schema.ts': schemaModule(both(name)),
      'new.env': 'DB_URL=new',
      'both.yml': 'DB_URL: a\ndb.url: b',
      'variable.yml': 'DB_URL: c',
      'field.yml': 'db.url: d',
    });
    const refused = { code: 1, output: expect.stringContaining('could mean DB_URL or db.url') };
    expect(await cli(dir, 'push new.env --yes')).toMatchObject(refused);
    for (const [file, variable, field] of [
      ['both', 'a', 'b'],
      ['variable', 'c', 'b'],
      ['field', 'c', 'd'],
    ]) {
      const { code, output } = await cli(dir, `push ${file}.yml --yes`);
      expect(code, output).toBe(0);
      expect(await shown(dir), output).toEqual([`DB_URL="${variable}"`, `db.url="${field}"`]);
    }
  });

  test.each(['db', 'other'])('is pushed once where the field is a placeholder for it (%s)', async (name) => {
    await localSsm();
    const files = { 'config/application.yml': 'db.url: ${DB_URL:}', 'config/schema.ts': schemaModule(both(name)) };
    for (const value of ['first', 'second']) {
      const dir = project({ ...files, 'new.env': `DB_URL=${value}` });
      expect((await cli(dir, 'push new.env --yes')).code).toBe(0);
      expect(await shown(dir)).toEqual([`DB_URL="${value}"`, `db.url="${value}"`]);
    }
  });
});
