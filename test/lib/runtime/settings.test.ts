import { expect, onTestFinished, test, vi } from 'vitest';
import * as z from 'zod';
import { configure, defineConfig, loadEnvironment } from '../../../lib/index.js';
import { settingsOf } from '../../../lib/runtime/settings.js';
import { configError, folder, localSsm } from '../../support/fixtures.js';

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

const app = () => defineConfig('app', z.object({ host: z.string().default('default') }));

test.each([
  ['outside Lambda leaves SSM out', {}, 'default'],
  ['under serverless-offline does too', { AWS_LAMBDA_FUNCTION_NAME: 'f', IS_OFFLINE: 'true' }, 'default'],
  ['in Lambda is ignored', { AWS_LAMBDA_FUNCTION_NAME: 'f' }, 'ssm'],
  ['is ignored there with IS_OFFLINE=false too', { AWS_LAMBDA_FUNCTION_NAME: 'f', IS_OFFLINE: 'false' }, 'ssm'],
  ['and with IS_LOCAL=0', { AWS_LAMBDA_FUNCTION_NAME: 'f', IS_LOCAL: '0' }, 'ssm'],
])('STAGEBIND_OFFLINE %s', async (_, variables, host) => {
  await localSsm({ parameters: { '/p/app/host': 'ssm' } });
  for (const [name, value] of Object.entries({ STAGEBIND_OFFLINE: 'true', ...variables })) vi.stubEnv(name, value);
  const options = { dir: folder(), ssm: { paths: ['/p'] } };
  configure(options);
  expect([(await app().get()).host, (await loadEnvironment(options)).get('app.host') ?? 'default']).toEqual([
    host,
    host,
  ]);
});

function workIn(dir) {
  const before = process.cwd();
  process.chdir(dir);
  onTestFinished(() => process.chdir(before));
}

test('with neither a layer nor files, an error names that cause', async () => {
  workIn(folder({ 'config/schema.js': '' }));
  const { message } = await configError(defineConfig('app', z.object({ host: z.string() })).get());
  expect(message).toContain('no stagebind layer is attached, and there is no config folder');
});

test.each([
  [{}, 'f', ['stagebind.no-layer']],
  [{}, '', []],
  [{ 'config/application.yml': 'other: 1' }, 'f', []],
])('with the files %j and the function name %j, the warnings are %j', async (files, name, expected) => {
  workIn(folder(files));
  vi.stubEnv('AWS_LAMBDA_FUNCTION_NAME', name);
  const events = [];
  configure({ ttl: 0, logger: { warn: ({ event }) => events.push(event) } });
  const config = app();
  expect([await config.get(), await config.get(), events]).toEqual([
    { host: 'default' },
    { host: 'default' },
    expected,
  ]);
});
