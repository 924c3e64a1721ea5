import { describe, expect, test } from 'vitest';
import * as z from 'zod';
import { checkStage } from '../../../infra/check/check-stage.js';
import { loadStage } from '../../../infra/deployment/stage.js';
import { declarations } from '../../../lib/environment/declarations.js';
import { secret } from '../../../lib/index.js';
import { folder } from '../../support/fixtures.js';

/** Checks the stage prod of a project whose one config is `fields`, at the root. */
async function verdictOf(files, fields, { shell, environment = {}, consumers = [], settings = {}, prefix = '' } = {}) {
  const inConfig = Object.entries(files).map(([name, text]) => [`config/${name}`, text]);
  const root = folder(Object.fromEntries(inConfig));
  const definition = { prefix, schema: z.object(fields) };
  declarations().push(definition);
  const deployment = { root, service: 'shop', stage: 'prod', settings, environment, consumers };
  const stage = await loadStage(deployment, { definitions: new Map([['app', definition]]), options: {} });
  return checkStage(stage, { transport: undefined, shell });
}

async function warningsOf(code, ...project) {
  return (await verdictOf(...project)).warnings.filter((warning) => warning.code === code);
}

const namesIn = async (code, ...project) => (await warningsOf(code, ...project)).map(({ name }) => name);
const yaml = (text) => ({ 'application.yml': text });
const dotenv = (text, more = '') => ({ ...yaml(`stagebind.config.import: .env\n${more}`), '.env': text });

describe('blank-secret', () => {
  test('a required secret that is blank is named, and an optional one is not', async () => {
    const files = yaml('a:  # set in SSM\nb: ${UNSET:}\nc:\nd:\ne:');
    const fields = { a: secret(), b: secret(), c: secret().optional(), d: z.string(), e: secret().nullable() };
    expect(await namesIn('blank-secret', files, fields)).toEqual(['a', 'b']);
  });

  test('only the functions that do not set it are named', async () => {
    const consumers = [
      { name: 'one', environment: { KEY: 'k' } },
      { name: 'two', environment: {} },
    ];
    const [warning] = await warningsOf('blank-secret', yaml('key:'), { key: secret() }, { consumers });
    expect([warning.origin, warning.hints.at(-1)]).toEqual(['application.yml:1:5', 'in function two']);
  });
});

test('exposed-secret: a value in a file that only a secret takes in is named', async () => {
  const files = yaml('url: pg://u:${pass}@${host}\npass: p\nhost: h');
  expect(await warningsOf('exposed-secret', files, { url: secret(), host: z.string() })).toMatchObject([
    { name: 'pass', message: expect.stringContaining('goes into a secret') },
  ]);
});

test('exposed-secret: an empty list or map of secrets exposes nothing', async () => {
  const fields = { a: z.array(secret()), b: z.record(z.string(), secret()) };
  expect(await namesIn('exposed-secret', yaml(`a: '[]'\nb: '{}'`), fields)).toEqual([]);
});

describe('shell-default', () => {
  test('a default that is written for a shell is named, with what to write', async () => {
    const files = yaml('a: ${PORT:-8080}\nb: ${X:${Y:=y}}\nc: ${Z:?needed}\nd: ${N:-1}\ne: "${N: -5}"\nf: \\${A:-a}');
    expect((await warningsOf('shell-default', files, {})).map(({ name, hints }) => [name, hints[0]])).toEqual([
      ['a', 'write ${PORT:8080}'],
      ['b', 'write ${Y:y}'],
      ['c', 'write ${Z}, which is an error if it is not set'],
    ]);
  });

  test('the default of a secret is not quoted', async () => {
    const warnings = await warningsOf('shell-default', yaml('key: ${KEY_TEXT:-hunter2}'), { key: secret() });
    expect([warnings.length, JSON.stringify(warnings).includes('hunter2')]).toEqual([1, false]);
  });
});

describe('shell-variable', () => {
  const shell = { USER: 'ada', HOME: '/home/ada', HOSTNAME: 'box', PORT: '1' };

  test("a field that one of the shell's own variables fills is named", async () => {
    const fields = { user: z.string(), hostName: z.string(), cache: z.string(), port: z.int() };
    const names = await namesIn('shell-variable', yaml('user: db\ncache: ${HOME}/c'), fields, { shell });
    expect(names).toEqual(['user', 'host-name', 'cache']);
  });

  test('one that the function is given too is not', async () => {
    const options = { shell, environment: { USER: 'ada' } };
    expect(await namesIn('shell-variable', yaml(''), { user: z.string() }, options)).toEqual([]);
  });

  test("the gate sees Lambda's variables, and names a field that one fills by accident", async () => {
    const fields = { path: z.string(), TZ: z.literal(':UTC'), zone: z.literal(':UTC'), lang: z.string().default('de') };
    const { issues, warnings } = await verdictOf(yaml('zone: ${TZ}'), fields);
    expect([issues, warnings]).toMatchObject([[], [{ code: 'shell-variable', name: 'path' }]]);
  });
});

test('unexpanded-placeholder: one in a .env value or in a default is named, and not quoted', async () => {
  const fields = {
    a: z.string().default('${HOME}/x'),
    b: z.object({ c: z.array(z.string()) }).default({ c: ['${d:1}'] }),
    e: secret().default('${hunter2}'),
    f: z.string().default('${}'),
  };
  const warnings = await warningsOf('unexpanded-placeholder', dotenv('URL=pg://${hunter2}\nPRICE=$5'), fields);
  expect(warnings.map(({ name }) => name)).toEqual(['URL', 'a', 'b', 'e']);
  expect(JSON.stringify(warnings)).not.toContain('hunter2');
});

describe('unread-file', () => {
  const unread = (...files) => namesIn('unread-file', Object.fromEntries(files.map((file) => [file, ''])), {});

  test.each([
    'application_prod.yml',
    'application.prod.yml',
    'aplication-prod.yml',
    'application-prod.yml.txt',
    'application-prod .yml',
    'application-prod.toml',
    'application-prod.env',
    'application-production.yml',
    'applications.yml',
    'prod.yml',
    '.env.prod',
    'prod/application.yml',
  ])('%s is named', async (file) => {
    expect(await unread(file)).toEqual([`config/${file}`]);
  });

  test('a file beside the config folder is named', async () => {
    expect(await unread('application.yml', '../application-prod.yml')).toEqual(['application-prod.yml']);
  });

  test("other stages' files, backups, and look-alikes of a profile that has a file are not", async () => {
    const files = [
      'application_dev.yml',
      'application-prod-eu.yml',
      'application-prod.yml.bak',
      'prod.yml',
      'schema.ts',
    ];
    expect(await unread('application.yml', 'application-prod.YML', ...files)).toEqual([]);
  });
});

test('unread-key: JSON text and placeholders on the way to a prefix count as read', async () => {
  const files = yaml(`app: \${shared}\nshared: { db: '{"host":"\${names.h}"}' }\nnames: '{"h":"x"}'\nother: 1`);
  expect(await namesIn('unread-key', files, { host: z.string() }, { prefix: 'app.db' })).toEqual(['other']);
});

describe('unread-variable', () => {
  test('each key of an imported .env that no field or placeholder reads is named', async () => {
    const files = dotenv('DB_HOST=a\nDB_HOST=b\nDB_PROT=1\nTOKEN=t\nNPM_TOKEN=n', 'auth: Bearer ${TOKEN}');
    const fields = { db: z.object({ host: z.string(), port: z.int().optional() }), auth: z.string() };
    expect(
      (await warningsOf('unread-variable', files, fields)).map(({ name, origin, hints }) => [name, origin, ...hints]),
    ).toEqual([
      ['DB_PROT', '.env:3:1', 'did you mean DB_PORT?'],
      ['NPM_TOKEN', '.env:5:1', 'move it to a file that is not imported'],
    ]);
  });

  test('a .env file may write the prefix of the variables or leave it out', async () => {
    const files = dotenv('SHOP_A=1\nB=2\nSHOP_C=3', 'd: ${C}');
    const fields = { a: z.literal(1), b: z.literal(2), d: z.literal(3) };
    expect(await verdictOf(files, fields, { settings: { envPrefix: 'SHOP' } })).toMatchObject({
      issues: [],
      warnings: [],
    });
  });
});
