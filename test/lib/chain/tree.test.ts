import { expect, test } from 'vitest';
import * as z from 'zod';
import { bind, load } from '../../support/fixtures.js';

const texts = (...keys) => z.object(Object.fromEntries(keys.map((key) => [key, z.string().optional()])));

test.each([
  ['HOST_NAME', 'app'],
  ['host_name', 'app'],
  ['hostName', 'app'],
  ['HOSTNAME', 'box'],
  ['hostname', 'box'],
])('the field %s takes the variable that is spelled as it is', async (key, value) => {
  const environment = await load('', { env: { HOSTNAME: 'box', HOST_NAME: 'app' } });
  expect(environment.bind('', texts(key))).toEqual({ [key]: value });
});

test('below a prefix, a camel-case field prefers the run-together variable, as in Spring Boot', async () => {
  const env = { APP_MAXSIZE: 'joined', APP_MAX_SIZE: 'split' };
  expect(await bind('', texts('maxSize'), { env })).toEqual({ maxSize: 'joined' });
  expect(await bind('', texts('MAX_SIZE'), { env })).toEqual({ MAX_SIZE: 'split' });
});

test('a variable that spells one field or key exactly does not set its look-alike', async () => {
  const env = { APP_HOSTNAME: 'box' };
  expect(await bind('', texts('HOST_NAME', 'HOSTNAME'), { env })).toEqual({ HOSTNAME: 'box' });
  expect(await bind('app: { host-name: a, hostname: b }', z.record(z.string(), z.string()), { env })).toEqual({
    'host-name': 'a',
    hostname: 'box',
  });
});

const pools = z.record(
  z.string(),
  z.object({ host: z.string().optional(), maxSize: z.int().optional(), size: z.int().optional() }),
);

test.each([
  [{ APP_READ_ONLY_HOST: 'h', APP_READ_ONLY_MAX_SIZE: '1' }, { 'read.only': { host: 'h', maxSize: 1 } }],
  [
    { APP_READ_HOST: 'a', APP_READ_ONLY_HOST: 'b' },
    { read: { host: 'a' }, 'read.only': { host: 'b' } },
  ],
  [{ APP_MY_HOST_A_SIZE: '1' }, { 'my.host.a': { size: 1 } }],
  [{ APP_EU_WEST_1: '{"host":"h"}' }, { 'eu.west.1': { host: 'h' } }],
  [{ APP_MAIN_MAX_SIZE: '1', APP_MAIN_NO_FIELD: 'x' }, { main: { maxSize: 1 } }],
])('variables add map entries whose keys go on until a field follows: %j', async (env, expected) => {
  expect(await bind('', pools, { env })).toEqual(expected);
});

test('a variable changes the entry that it resembles, and adds none beside it', async () => {
  const env = { APP_READ_ONLY_HOST: 'new' };
  expect(await bind('app.readOnly.host: old', pools, { env })).toEqual({ readOnly: { host: 'new' } });
});
