import { expect, test } from 'vitest';
import { lockName, lockText } from '../../../../infra/parameters/lock-record.js';
import { jsonOf } from '../../../support/fixtures.js';
import { PATH } from '../../../support/mirror-service.js';
import { mirroredProject, NOTE, PASSWORD, PORT } from '../mirror-project.js';

const FIRST = { [PORT]: '1', [PASSWORD]: 'MARKER-1' };
const stored = (ssm) =>
  Object.fromEntries(
    [...ssm.parameters.values()].flatMap(({ Name, Value }) => (Name.startsWith(PATH) ? [[Name, Value]] : [])),
  );

test('the previous version goes back into SSM, and is published as a new one', async () => {
  const { ssm, s3, edit, run, mirrored } = await mirroredProject();
  await edit({ [PORT]: '2', [PASSWORD]: 'MARKER-2', [NOTE]: 'later' });
  const { code, output } = await run('rollback --yes');
  expect([code, stored(ssm), mirrored(), s3.state.version]).toEqual([0, FIRST, FIRST, 3]);
  expect(output).toContain('Rolling back to version 1');
  expect(output).not.toContain('MARKER');
});

test('a secret that was deleted by hand comes back as a secret, from the version in use', async () => {
  const { ssm, edit, run } = await mirroredProject();
  await edit({ [PORT]: '2' });
  ssm.delete(PASSWORD);
  expect(await jsonOf(run('rollback --yes --json'))).toMatchObject({ version: 2 });
  expect([stored(ssm), ssm.parameters.get(PASSWORD).Type]).toEqual([{ ...FIRST, [PORT]: '2' }, 'SecureString']);
});

test('a push that stopped before it changed anything is undone, and the version in use stays', async () => {
  const { ssm, edit, run } = await mirroredProject();
  await edit({ [PORT]: '2' });
  ssm.put(lockName(PATH, 'a'), lockText({ state: 'stopped' }));
  expect(await jsonOf(run('rollback --yes --json'))).toMatchObject({ version: 2 });
  expect(stored(ssm)).toEqual({ ...FIRST, [PORT]: '2' });
});

test('a packed document that was damaged by hand is undone', async () => {
  const { ssm, run } = await mirroredProject();
  ssm.put(`${PATH}_packed/plain-1`, '{"stagebind":1,"values":[[');
  expect([(await run('rollback --yes')).code, stored(ssm)]).toEqual([0, FIRST]);
});

test('a named version is restored, also from under packed documents', async () => {
  const { push, run } = await mirroredProject();
  await push({ port: 2, password: 'MARKER-2' }, '--packed');
  expect(await run('rollback 1 --yes')).toMatchObject({ code: 0 });
  expect((await run('pull --reveal')).stdout).toMatch(/^app:\s+password: MARKER-1\s+port: "?1"?\s*$/m);
});

test.each([
  ['rollback --dry-run', 0, 'Dry run'],
  ['rollback', 2, 'no terminal to ask on'],
  ['rollback 9 --yes', 1, 'has no version 9'],
])('%s writes nothing', async (args, code, message) => {
  const { ssm, s3, edit, run } = await mirroredProject();
  await edit({ [PORT]: '2' });
  expect(await run(args)).toMatchObject({ code, output: expect.stringContaining(message) });
  expect([stored(ssm)[PORT], s3.versions.length]).toEqual(['2', 2]);
});

test('with one version only, there is nothing to go back to', async () => {
  const { run } = await mirroredProject();
  expect(await run('rollback --yes')).toMatchObject({ code: 1, stderr: expect.stringContaining('no earlier state') });
});

test('a shared path is left as it is, with a warning', async () => {
  const { ssm, push, run } = await mirroredProject({ stagebind: { ssm: { paths: ['/shared', PATH] } } });
  await push({ port: 1 });
  await push({ password: 'MARKER-2' });
  ssm.put('/shared/app/note', 'theirs');
  expect(await run('rollback --yes')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('is all that differs'),
  });
  ssm.put(PORT, '2');
  expect((await run('rollback --yes')).stderr).toContain("/shared/: is not this stage's own path");
  expect([stored(ssm), ssm.parameters.get('/shared/app/note').Value]).toEqual([
    { ...FIRST, [PASSWORD]: 'MARKER-2' },
    'theirs',
  ]);
});

test('a rollback publishes even where only the deployment knows of the mirror, and fails if it may not', async () => {
  const { ssm, s3, edit, run } = await mirroredProject({ stagebind: { mirror: false } });
  await edit({ [PORT]: '2' });
  s3.before = ({ method }) => (method === 'PUT' ? { status: 403, code: 'AccessDenied' } : undefined);
  expect(await run('rollback --yes')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('SSM holds the values'),
  });
  expect(stored(ssm)).toEqual(FIRST);
});
