import { describe, expect, test, vi } from 'vitest';
import * as z from 'zod';
import { connectSsm } from '../../../../infra/aws/ssm-access.js';
import { publishHere } from '../../../../infra/mirror/publisher/from-command.js';
import { createConfigHandler } from '../../../../lib/handler.js';
import { configure, defineConfig, secret } from '../../../../lib/index.js';
import { lockName, lockText } from '../../../../lib/remote/ssm/lock.js';
import { mirrorSetUp, PATH, stageOf } from '../../../infra/mirror/fixtures.js';
import { configError, folder, manualClock } from '../../../support/fixtures.js';
import { loadersFor, TRANSPORTS } from '../both-transports.js';

const [PORT, PASSWORD] = [`${PATH}app/port`, `${PATH}app/password`];
const MINUTE = 60_000;

/** A published mirror, and a function instance that reads it. */
async function setUp({ transport = 'lean', files = {} } = {}) {
  const mirror = await mirrorSetUp();
  await mirror.publish();
  const warnings = [];
  const dir = folder(files);
  const start = (options = {}) => {
    const logger = { warn: (warning) => warnings.push(warning) };
    const env = { STAGEBIND_MIRROR: mirror.s3.url };
    configure({ dir, env, ssm: { paths: [PATH], transport }, timeout: '60s', logger, ...options });
    mirror.ssm.requests.length = 0;
    mirror.s3.requests.length = 0;
  };
  start();
  const app = defineConfig('app', z.object({ port: z.int(), password: secret() }));
  return { ...mirror, app, start, warnings, advance: manualClock() };
}

describe.each(TRANSPORTS)('with the %s transport', (name) => {
  const { transport } = loadersFor(name);

  test('a load is one conditional GET, and SSM is left alone', async () => {
    const { ssm, s3, app, publish, advance, warnings } = await setUp({ transport });
    const first = await app.get();
    advance(2 * MINUTE);
    expect(await app.get()).toBe(first);
    expect([s3.requests.map(({ status }) => status), ssm.requests, warnings]).toEqual([[200, 304], [], []]);
    ssm.put(PORT, '2');
    await publish();
    advance(2 * MINUTE);
    expect((await app.get()).port).toBe(2);
  });

  test('origins, secrecy and the version are those that SSM gives', async () => {
    const { app, start } = await setUp({ transport });
    const handler = createConfigHandler({ app });
    const mirrored = await handler({ explain: true });
    start({ env: {} });
    const direct = await handler({ explain: true });
    expect({ ...mirrored, loadedAt: 0 }).toEqual({ ...direct, loadedAt: 0 });
    expect(JSON.stringify(mirrored)).toContain(`SSM ${PASSWORD}`);
    expect(JSON.stringify(mirrored)).not.toContain('MARKER');
  });

  const failWith = (status, code) => (s3) => {
    s3.before = () => ({ status, code });
  };
  const edit = (change) => (s3) => s3.put(JSON.stringify(change(s3.state)));
  test.each([
    ['absent', (s3) => s3.hide(), 'does not exist'],
    ['denied', failWith(403, 'AccessDenied'), 'allow s3:GetObject on arn:aws:s3:::mirror/parameters.json'],
    ['under a disabled key', failWith(400, 'KMS.DisabledException'), 'KMS.DisabledException'],
    ['in another region', failWith(301, 'PermanentRedirect'), 'PermanentRedirect'],
    ['cut short', (s3) => s3.put(s3.versions[0].body.slice(0, -9)), 'is not a stagebind mirror'],
    ['in a later format', (s3) => s3.put('{"stagebind":2}'), 'upgrade stagebind'],
    ['for other paths', edit((state) => ({ ...state, listings: { '/other/': [] } })), `it lacks ${PATH}`],
    ['unfit for this function', edit((state) => ({ ...state, listings: { [PATH]: [] } })), 'required'],
  ])('an object that is %s gives one warning, and SSM is read', async (_, spoil, cause) => {
    const { ssm, s3, app, warnings } = await setUp({ transport });
    spoil(s3);
    ssm.put(PORT, '2');
    expect((await app.get()).port).toBe(2);
    expect(warnings).toMatchObject([{ event: 'stagebind.mirror-skipped' }]);
    expect(JSON.stringify(warnings)).toContain(cause);
    expect(JSON.stringify(warnings)).not.toContain('MARKER');
  });

  test('a passing fault of S3 is tried again', async () => {
    const { ssm, s3, app } = await setUp({ transport });
    s3.before = () => (s3.requests.length === 1 ? { status: 503, code: 'SlowDown' } : undefined);
    expect([(await app.get()).port, ssm.requests]).toEqual([1, []]);
  });
});

test('with neither the object nor SSM, a cold start fails rather than serve the files', async () => {
  const { ssm, s3, app } = await setUp({ files: { 'application.yml': 'app: {port: 9, password: x}' } });
  s3.hide();
  ssm.inject({ kind: 'denied' });
  expect((await configError(app.get())).message).toContain('SSM denied access');
});

test('a config that is first asked for later is read from SSM if the mirror lacks it', async () => {
  const { ssm, app } = await setUp();
  await app.get();
  ssm.put(`${PATH}late/name`, 'new');
  expect(await defineConfig('late', z.object({ name: z.string() })).get()).toEqual({ name: 'new' });
});

describe('a mirror that has not been confirmed for 30 minutes', () => {
  test('gives way to SSM, with a warning, until it is confirmed again', async () => {
    const { ssm, app, publish, advance, warnings } = await setUp();
    ssm.put(PORT, '2');
    advance(29 * MINUTE);
    expect([(await app.get()).port, warnings]).toEqual([1, []]);
    advance(2 * MINUTE);
    expect((await app.get()).port).toBe(2);
    expect(warnings).toMatchObject([
      { event: 'stagebind.mirror-stale', message: expect.stringContaining('31 minutes ago') },
    ]);
    ssm.put(PORT, '3');
    await publish();
    ssm.requests.length = 0;
    advance(2 * MINUTE);
    expect([(await app.get()).port, ssm.requests, warnings.length]).toEqual([3, [], 1]);
  });

  test.each([
    ['is down', (ssm) => ssm.inject({ kind: 'denied' })],
    ['holds an invalid edit', (ssm) => ssm.put(PORT, 'x')],
  ])('still starts a function while SSM %s', async (_, spoil) => {
    const { ssm, app, advance, warnings } = await setUp();
    spoil(ssm);
    advance(31 * MINUTE);
    expect((await app.get()).port).toBe(1);
    expect(warnings.at(-1)).toMatchObject({ event: 'stagebind.mirror-stale', issues: [{}] });
  });

  test("is served with a warning, and SSM is left alone, for as long as its publisher's hold lasts", async () => {
    const { ssm, s3, app, advance, warnings } = await setUp();
    ssm.put(PORT, '2');
    advance(31 * MINUTE);
    // Holds in this format are in people's buckets.
    s3.hold = `{"stagebind":1,"checkedAt":${Date.now()}}`;
    expect([(await app.get()).port, ssm.requests]).toEqual([1, []]);
    expect(warnings).toMatchObject([{ message: expect.stringContaining('its publisher finds no valid config') }]);
    advance(31 * MINUTE);
    expect((await app.get()).port).toBe(2);
  });

  test('does not take a function back to older values when SSM then fails', async () => {
    const { ssm, app, advance } = await setUp();
    ssm.put(PORT, '2');
    advance(31 * MINUTE);
    await app.get();
    ssm.inject({ kind: 'denied' });
    advance(2 * MINUTE);
    expect((await app.get()).port).toBe(2);
  });
});

test('refresh() sees a rotated parameter before the publisher does, and the old one does not come back', async () => {
  const { ssm, app, advance, publish } = await setUp();
  await app.get();
  advance(1000);
  ssm.put(PASSWORD, 'rotated');
  expect((await app.refresh()).password.reveal()).toBe('rotated');
  ssm.requests.length = 0;
  advance(2 * MINUTE);
  expect([(await app.get()).password.reveal(), ssm.requests]).toEqual(['rotated', []]);
  ssm.put(PASSWORD, 'again');
  await publish();
  advance(2 * MINUTE);
  expect((await app.get()).password.reveal()).toBe('again');
});

test('a value that only refresh() saw is gone once it is deleted and a command has published', async () => {
  const { ssm, bucket, advance } = await setUp();
  const app = defineConfig('app', z.object({ note: z.string().optional() }));
  advance(1000);
  ssm.put(`${PATH}app/note`, 'mistake');
  expect(await app.refresh()).toEqual({ note: 'mistake' });
  advance(1000);
  ssm.delete(`${PATH}app/note`);
  await publishHere(stageOf(), bucket, await connectSsm({}), { caller: 'command', quietTime: 0 });
  advance(2 * MINUTE);
  expect(await app.get()).toEqual({});
});

test('a value that was read from SSM while S3 was down does not give way to an older mirror', async () => {
  const { ssm, s3, app, advance } = await setUp();
  advance(1000);
  s3.before = () => ({ status: 403, code: 'AccessDenied' });
  ssm.put(PORT, '2');
  await app.get();
  s3.before = () => {};
  advance(2 * MINUTE);
  expect((await app.get()).port).toBe(2);
});

test.each([
  ['running', 1],
  ['stopped', 1],
  ['finished', 2],
])('while a push is %s, refresh() gives the port %i', async (state, port) => {
  const { ssm, app } = await setUp();
  ssm.put(lockName(PATH, 'a'), lockText({ state }));
  ssm.put(PORT, '2');
  expect((await app.refresh()).port).toBe(port);
});

describe('an imported secret', () => {
  const FILES = { 'application.yml': 'stagebind.config.import: aws-secretsmanager:token?prefix=api.' };

  test('comes from Secrets Manager itself, and refresh() sees its rotation', async () => {
    const { ssm, advance } = await setUp({ files: FILES });
    const api = defineConfig('api', z.object({ token: secret() }));
    ssm.putSecret('token', 'first');
    await api.get();
    expect(ssm.requests.map(({ action }) => action)).toEqual(['GetSecretValue']);
    ssm.putSecret('token', 'second');
    advance(1000);
    expect((await api.refresh()).token.reveal()).toBe('second');
  });

  test('that may not be read is not blamed on the mirror', async () => {
    const { ssm, app, warnings } = await setUp({ files: FILES });
    ssm.inject({ kind: 'denied' });
    expect((await configError(app.get())).message).toContain('Secrets Manager denied access');
    expect([warnings, ssm.requests.length]).toEqual([[], 1]);
  });
});

test('a URL that is not one of S3 is an error', async () => {
  vi.stubEnv('STAGEBIND_MIRROR', 'https://mirror/key');
  configure({ dir: folder(), ssm: { paths: [PATH] } });
  const { message } = await configError(defineConfig('app', z.object({})).get());
  expect(message).toContain('STAGEBIND_MIRROR: "https://mirror/key" is not of the form s3://bucket/key');
});

test('a warm function that cannot reach the mirror keeps its values rather than take half a push', async () => {
  const { ssm, s3, app, advance, start } = await setUp();
  await app.get();
  s3.before = () => ({ status: 500, code: 'InternalError' });
  ssm.put(lockName(PATH, 'a'), lockText({ state: 'stopped' }));
  ssm.put(PORT, '2');
  advance(2 * MINUTE);
  expect([(await app.get()).port, app.status().stale]).toEqual([1, true]);
  start();
  expect([(await app.get()).port, app.status().source]).toEqual([2, 'ssm']);
});

test("status() has the mirror's version for as long as the values are that version's", async () => {
  const { ssm, app, publish, advance } = await setUp();
  await app.get();
  expect(app.status()).toMatchObject({ source: 'mirror', mirrorVersion: 1, stale: false });
  ssm.put(PORT, '2');
  await app.refresh();
  const { version, source, mirrorVersion } = app.status();
  expect([source, mirrorVersion]).toEqual(['ssm', undefined]);
  advance(2 * MINUTE);
  await publish();
  await app.get();
  expect(app.status()).toMatchObject({ version, source: 'mirror', mirrorVersion: 2 });
});
