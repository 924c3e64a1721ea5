import { expect, test } from 'vitest';
import { importing, serviceWith } from '../../cli/service.js';

const APP = { app: 'a: z.string().optional()' };

test.each([
  [{ functions: { api: { timeout: 3 } } }, true],
  [{ functions: { api: {} }, provider: { timeout: 2 } }, true],
  [{ functions: { api: {} }, stagebind: { timeout: '6s' } }, true],
  [{ functions: { api: {} } }, false],
  [{ functions: { api: { timeout: 3, environment: { STAGEBIND_TIMEOUT: '2s' } } } }, false],
  [{ functions: { api: { timeout: 1 } }, stagebind: { ssm: false } }, false],
  [{ functions: { api: { timeout: { Ref: 'Seconds' } } } }, false],
])('whether the timeout of %j is too short: %s', async (definition, isShort) => {
  const { warnings } = await (await serviceWith(APP, definition)).check();
  expect(warnings).toEqual(isShort ? ['short-timeout timeout'] : []);
});

test.each([
  [{ mirror: true }, { vpc: { subnetIds: ['a'] } }, ['secrets-in-vpc db']],
  [{ mirror: true }, {}, []],
  [{ mirror: true }, { vpc: {} }, []],
  [{}, { vpc: { subnetIds: ['a'] } }, []],
])('with %j, the secret of the function %j draws %j', async (stagebind, api, expected) => {
  const yaml = importing('optional:aws-secretsmanager:db?prefix=app.');
  const { check } = await serviceWith(APP, { yaml, stagebind, functions: { api } });
  expect((await check('--offline')).warnings).toEqual(expected);
});
