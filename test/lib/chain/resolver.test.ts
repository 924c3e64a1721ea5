import { expect, test } from 'vitest';
import { configError, load } from '../../support/fixtures.js';

test.each([
  ['port: ${PORT:80}\nv: ${port}', '80'],
  ['db-url: ${db_url:x}\nv: ${db-url}', 'x'],
  ['m: {"[a:b]": 1}\nv: ${m[a:b]}', '1'],
  ['v: ${a:${MISSING}}\na: 1', '1'],
  ['v: ${a:x}\na: ""', ''],
  ['v: $${a}$&\na: $1', '$$1$&'],
  ['v: ${a}\na: \\${b}', '${b}'],
])('%j', async (yaml, text) => {
  expect((await load(yaml)).get('v')).toBe(text);
});

test('an unset one names where it stands and how to set it', async () => {
  const environment = await load('a: ${b}\nb: x${DB_HOST}');
  const { issues } = await configError(() => environment.get('a'));
  expect(issues).toEqual([
    {
      code: 'placeholder',
      name: 'a',
      message: 'the placeholder ${DB_HOST} is not set',
      origin: 'application.yml:1:4',
      hints: ['it stands in b (application.yml:2:4)', 'set the variable DB_HOST, or give a default: ${DB_HOST:value}'],
    },
  ]);
});

test('resolve() and explain() follow them', async () => {
  const environment = await load('url: ${host}:${port:80}\nhost: h');
  expect(environment.resolve('<${url}>')).toBe('<h:80>');
  expect(environment.explain('url').winner).toMatchObject({
    value: 'h:80',
    text: '${host}:${port:80}',
    placeholders: [{ name: 'host', from: { value: 'h', origin: 'application.yml:2:7' } }, { name: 'port' }],
  });
  expect(environment.explain('nope')).toEqual({ name: 'nope', winner: undefined, shadowed: [] });
});

test('each use of random.* has its own stable value', async () => {
  const environment = await load(
    'a: ${random.uuid}\nb: ${random.uuid}\nc: ${a}\nn: ${random.int[3,4]} ${random.int(1)} ${random.long} ${random.value}',
  );
  expect(environment.get('a')).toMatch(/^[\da-f-]{36}$/);
  expect(environment.get('b')).not.toBe(environment.get('a'));
  expect(environment.get('c')).toBe(environment.get('a'));
  expect(environment.get('n')).toMatch(/^3 0 -?\d+ [\da-f]{32}$/);
  expect(environment.get('random.int')).toBe(environment.get('random.int'));
});

test.each([
  ['v: t-${stage}', {}, 't-prod'],
  ['v: t-${stage:dev}', {}, 't-prod'],
  ['v: t-${stage}\nstage: ${stage}', {}, 't-prod'],
  ['v: t-${stage}\nSTAGE: ${stage}', {}, 't-prod'],
  ['v: t-${stage}\nstage.name: x', { STAGE_ID: 'y' }, 't-prod'],
  ['v: t-${stage}\nstage: own', {}, 't-own'],
  ['v: t-${stage}', { STAGE: 'own' }, 't-own'],
])('${stage} is the stage, unless a source sets it: %j %j', async (yaml, env, text) => {
  expect((await load(yaml, { profiles: ['prod'], env })).get('v')).toBe(text);
});

test('the stage fills no field, and without a stage ${stage} is not set', async () => {
  expect((await load('a: 1', { profiles: ['prod'] })).get('stage')).toBeUndefined();
  const environment = await load('v: ${stage}');
  expect((await configError(() => environment.get('v'))).message).toContain('${stage} is not set');
});

test.each([{ profiles: ['prod'] }, { env: { STAGEBIND_PROFILES_ACTIVE: 'prod' } }])(
  'an import can name the stage: %j',
  async (options) => {
    const files = { 'application.yml': 'stagebind.config.import: .env.${stage}', '.env.prod': 'V=1' };
    expect((await load(files, options)).get('v')).toBe('1');
  },
);
