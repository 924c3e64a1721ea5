import { expect, onTestFinished, test, vi } from 'vitest';
import * as z from 'zod';
import { configure, defineConfig, loadEnvironment } from '../../../lib/index.js';
import { configError, folder, localSsm } from '../../support/fixtures.js';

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
