import { expect, test, vi } from 'vitest';
import * as z from 'zod';
import { configure, defineConfig, secret } from '../../../lib/index.js';
import { folder, localSsm, manualClock, writeFiles } from '../../support/fixtures.js';

const PATH = '/config/shop/prod/';
const PAST_TTL = 120_000;

async function setUp(options = {}) {
  const password = { value: 'MARKER-1', type: 'SecureString' };
  const ssm = await localSsm({ parameters: { [`${PATH}app/maxSize`]: '1', [`${PATH}app/password`]: password } });
  const dir = folder({ 'application.yml': 'app.label: size ${app.max-size}' });
  const logged = [];
  const logger = { warn() {}, info: (report) => logged.push(report) };
  const start = () => configure({ dir, env: {}, profiles: ['prod'], ssm: { paths: [PATH] }, logger, ...options });
  start();
  const tags = z.record(z.string(), z.string()).optional();
  const app = defineConfig('app', z.object({ maxSize: z.int(), label: z.string(), password: secret(), tags }));
  return { ssm, app, dir, start, advance: manualClock(), logged };
}

test('status() answers at once, and tells when a refresh has failed', async () => {
  const { ssm, app, advance } = await setUp();
  expect([app.status(), ssm.requests]).toMatchObject([{ version: undefined, loadedAt: undefined, stale: false }, []]);
  await app.get();
  const loaded = app.status();
  expect(loaded).toEqual({
    stage: 'prod',
    version: expect.any(String),
    source: 'ssm',
    loadedAt: expect.closeTo(Date.now(), -4),
    stale: false,
  });
  ssm.inject({ kind: 'denied', times: 1 });
  advance(PAST_TTL);
  await app.get();
  expect(app.status()).toEqual({ ...loaded, stale: true });
  advance(PAST_TTL);
  await app.get();
  expect(app.status()).toEqual({ ...loaded, loadedAt: expect.closeTo(Date.now(), -4) });
});

test('instances that have the same values have the same version', async () => {
  const { ssm, app, dir, start } = await setUp();
  const version = async () => {
    start();
    await app.get();
    return app.status().version;
  };
  const first = await version();
  expect(await version()).toBe(first);
  ssm.put(`${PATH}app/password`, 'MARKER-2');
  const second = await version();
  writeFiles(dir, { 'application.yml': 'app.label: other' });
  expect(new Set([first, second, await version()]).size).toBe(3);
});

test('in Lambda, one line tells of the first load and of each change, by name alone', async () => {
  vi.stubEnv('AWS_LAMBDA_FUNCTION_NAME', 'api');
  const { ssm, app, advance, logged } = await setUp();
  await app.get();
  const first = app.status();
  advance(PAST_TTL);
  await app.get();
  ssm.put(`${PATH}app/maxSize`, '2');
  ssm.put(`${PATH}app/password`, 'MARKER-2');
  ssm.put(`${PATH}app/tags`, '{"MARKER-key":"v"}', 'SecureString');
  advance(PAST_TTL);
  await app.get();
  expect(logged).toEqual([
    { level: 'INFO', event: 'stagebind.loaded', ...first, changed: [] },
    {
      level: 'INFO',
      event: 'stagebind.changed',
      ...app.status(),
      changed: ['app.max-size', 'app.label', 'app.password', 'app.tags'],
    },
  ]);
});

test.each([
  ['outside Lambda', '', {}],
  ['by the option', 'api', { statusLog: false }],
  ['by the variable', 'api', { env: { STAGEBIND_STATUS_LOG: 'off' } }],
])('the line is off %s', async (_, name, options) => {
  vi.stubEnv('AWS_LAMBDA_FUNCTION_NAME', name);
  const { app, logged } = await setUp(options);
  await app.get();
  expect(logged).toEqual([]);
});
