import { expect, test, vi } from 'vitest';
import { settingsOf } from '../../../lib/runtime/settings.js';

const layer = (paths) => paths !== undefined && { paths, transport: 'lean', files: { profiles: [], entries: [] } };

test.each([
  [undefined, undefined, undefined, undefined],
  [undefined, undefined, ['/layer/'], ['/layer/']],
  [undefined, '/a, /b', ['/layer/'], ['/a', '/b']],
  [undefined, '', ['/layer/'], []],
  [undefined, undefined, false, false],
  [undefined, '/a', false, ['/a']],
  [{}, undefined, false, []],
  [{ paths: ['/mine'] }, '/a', ['/layer/'], ['/mine']],
  [false, '/a', ['/layer/'], false],
])('the option %j, the variable %j and a layer with %j read %j', (option, variable, built, paths) => {
  const { ssm } = settingsOf({ ssm: option, env: { STAGEBIND_SSM_PATHS: variable } }, layer(built) || undefined).loader;
  expect(ssm ? ssm.paths : ssm).toEqual(paths);
});

test('an option wins over its variable, and that over the layer', () => {
  const env = { STAGEBIND_SSM_TRANSPORT: 'sdk', STAGEBIND_MIRROR: 's3://variable/key' };
  const ssmWith = (options) => settingsOf(options, layer([])).loader.ssm;
  expect(ssmWith({ env: { STAGEBIND_MIRROR: '' } })).toEqual({ paths: [], transport: 'lean' });
  expect(ssmWith({ env })).toMatchObject({ transport: 'sdk', mirror: 's3://variable/key' });
  const ssm = { transport: 'lean', mirror: 's3://option/key' };
  expect(ssmWith({ env, ssm })).toMatchObject(ssm);
});

test('an error names the variable if that is where the value came from', () => {
  expect(() => settingsOf({ env: { STAGEBIND_TTL: 'soon' } }, undefined)).toThrow('STAGEBIND_TTL: "soon"');
  expect(() => settingsOf({ ttl: 'soon', env: {} }, undefined)).toThrow('ttl: "soon"');
});

test.each([
  ['NODE_ENV', 'development', false],
  ['NODE_ENV', 'production', true],
  ['ECS_CONTAINER_METADATA_URI_V4', 'set', true],
  ['KUBERNETES_SERVICE_HOST', 'set', true],
  ['AWS_LAMBDA_FUNCTION_NAME', 'set', true],
])('with %s=%s, having no layer is suspect: %s', (name, value, isSuspect) => {
  for (const other of ['ECS_CONTAINER_METADATA_URI_V4', 'KUBERNETES_SERVICE_HOST']) vi.stubEnv(other, '');
  vi.stubEnv(name, value);
  expect(settingsOf({}, undefined).loader.expectsLayer).toBe(isSuspect);
});
