import { expect, test } from 'vitest';
import * as z from 'zod';
import { secret } from '../../../lib/index.js';
import { PLATFORM_VALUES } from '../../../lib/sources/variables.js';
import { load } from '../../support/fixtures.js';

const env = {
  ...PLATFORM_VALUES,
  LAMBDA_TASK_ROOT: '/var/task',
  AWS_LAMBDA_FUNCTION_NAME: 'self',
  AWS_LAMBDA_LOG_FORMAT: 'JSON',
  AWS_ACCESS_KEY_ID: 'id',
  AWS_SECRET_ACCESS_KEY: 'key',
  AWS_SESSION_TOKEN: 'token',
};

test.each(['path', 'pwd', 'lang', 'tz', 'node.path', 'ld.library-path', 'aws.lambda.function-name'])(
  "Lambda's own variable for %s loses to a file, to the defaults option and to a schema's default",
  async (name) => {
    expect((await load(`${name}: mine`, { env })).get(name)).toBe('mine');
    expect((await load('', { env, defaults: { [name]: 'mine' } })).get(name)).toBe('mine');
    expect((await load('', { env })).get(name, z.string().default('mine'))).toBe('mine');
  },
);

test('they lose to the default of an object, and to what an options object holds', async () => {
  const environment = await load('', { env });
  const node = z.object({ path: z.string() }).default({ path: 'mine' });
  expect(environment.bind('', z.object({ node }))).toEqual({ node: { path: 'mine' } });
  expect(environment.bindInto('', { path: 'mine', TZ: 'mine' })).toEqual({ path: 'mine', TZ: ':UTC' });
});

test('a placeholder and a field spelled exactly so still see them', async () => {
  const environment = await load('path: /api\nzone: ${TZ:none}', { env });
  const schema = z.object({ path: z.string(), zone: z.string(), PATH: z.string(), LANG: z.string().default('de') });
  expect(environment.bind('', schema)).toEqual({ path: '/api', zone: ':UTC', PATH: env.PATH, LANG: 'en_US.UTF-8' });
});

test.each([
  ['TZ', 'Asia/Tokyo'],
  ['LANG', 'de'],
  ['PATH', '/v2'],
  ['PWD', 'hunter2'],
  ['AWS_REGION', 'eu-west-1'],
])('%s=%s still wins over a file', async (variable, value) => {
  const name = variable.toLowerCase().replace('_', '.');
  expect((await load(`${name}: file`, { env: { ...env, [variable]: value } })).get(name)).toBe(value);
});

test("a shell's search path and working folder lose to a file, as Lambda's do", async () => {
  const environment = await load('path: a\npwd: b', {
    env: { PATH: '/home/me/bin:/usr/bin:/bin', PWD: process.cwd() },
  });
  expect([environment.get('path'), environment.get('pwd')]).toEqual(['a', 'b']);
});

test.each([z.record(z.string(), z.string()), z.unknown(), z.looseObject({})])(
  'neither they nor the credentials add or change an entry of a map (%#)',
  async (schema) => {
    const environment = await load('aws: { bucket: b, session-token: mine }\nnode.id: n', { env });
    expect(environment.bind('aws', schema)).toEqual({ bucket: 'b', 'session-token': 'mine' });
    expect(environment.bind('node', schema)).toEqual({ id: 'n' });
  },
);

test('a field can still ask for a credential', async () => {
  expect((await load('', { env })).bind('aws', z.object({ accessKeyId: z.string() }))).toEqual({ accessKeyId: 'id' });
});

test('they fill no secret, no field that cannot hold them, and no lower-case placeholder that has a default', async () => {
  const environment = await load('', { env });
  const schema = z.object({ pwd: secret().optional(), lang: z.enum(['en', 'fr']).optional(), tz: z.int().optional() });
  expect([environment.bind('', schema), environment.resolve('${lang:fr}')]).toEqual([{}, 'fr']);
});
