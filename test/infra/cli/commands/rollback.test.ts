import { PutParameterCommand, SSMClient } from '@aws-sdk/client-ssm';
import { describe, expect, test, vi } from 'vitest';
import { serializeMirror } from '../../../../lib/remote/mirror/format.js';
import { lockName, lockText } from '../../../../lib/remote/ssm/lock.js';
import { cli } from '../../../support/cli.js';
import { jsonOf } from '../../../support/fixtures.js';
import { PATH } from '../../../support/mirror-service.js';
import { setUp } from '../../parameters/support/project.js';
import { mirroredProject, NOTE, PASSWORD, PORT } from '../mirror-project.js';
import { serviceWith } from '../service.js';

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

/** The exit code of each command, and the value after it. */
async function trace(run, commands, value) {
  const results = [];
  for (const args of commands) results.push(`${(await run(`${args} --yes`)).code} ${await value()}`);
  return results;
}

describe.each(['rollback', 'rollback --only app.port'])('with the mirror, %s', (undo) => {
  test('goes further back each time, and never to what it undid', async () => {
    const { run, edit, mirrored } = await mirroredProject();
    for (const port of ['20', '30', '2']) await edit({ [PORT]: port });
    const commands = [undo, 'set app.port=50', undo, undo, undo, undo];
    expect(await trace(run, commands, () => mirrored()[PORT])).toEqual(['0 30', '0 50', '0 30', '0 20', '0 1', '1 1']);
    expect((await run('history')).stdout).toMatch(/^Version 5, .*, a rollback to version 3$/m);
    expect((await run('history app.port')).stdout).toContain('version 5, a rollback');
  });

  test('takes a value that was set back by hand for a change like any other', async () => {
    const { run, edit, mirrored } = await mirroredProject();
    for (const port of ['2', '1']) await edit({ [PORT]: port });
    expect(await trace(run, [undo], () => mirrored()[PORT])).toEqual(['0 2']);
  });

  test('exits with 1 if a variable hides the result from every function', async () => {
    const { run, edit } = await mirroredProject({ provider: { environment: { APP_PORT: '9' } } });
    await edit({ [PORT]: '2' });
    expect(await run(`${undo} --yes`)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('will not get the result'),
    });
  });
});

test('with the mirror, --only leaves later changes alone, and brings back what was deleted', async () => {
  const { ssm, run, edit } = await mirroredProject();
  await edit({ [NOTE]: 'n' });
  await run('unset app.note --yes');
  await edit({ [PORT]: '2' });
  await run('rollback --only APP_NOTE --yes');
  expect(stored(ssm)).toEqual({ ...FIRST, [PORT]: '2', [NOTE]: 'n' });
  await run('rollback --only app.port --yes');
  expect(stored(ssm)).toEqual({ ...FIRST, [NOTE]: 'n' });
});

test('a rollback says which replaced secret it brings back', async () => {
  const { run, edit } = await mirroredProject();
  await edit({ [PASSWORD]: 'MARKER-2' });
  expect((await run('rollback --dry-run')).stderr).toContain('app.password: is a secret that has since been replaced');
});

test('a rollback that is left to the publisher exits with 1 unless that publishes it, and counts all the same', async () => {
  const { ssm, s3, run, edit } = await mirroredProject();
  for (const port of ['20', '30']) await edit({ [PORT]: port });
  s3.put(serializeMirror({ ...s3.state, deployed: 'another schema' }));
  expect(await run('rollback --yes')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('do not get them yet'),
  });
  const second = run('rollback --yes');
  await vi.waitFor(() => expect(stored(ssm)).toEqual(FIRST), 10_000);
  await vi.waitFor(() => expect(s3.state.undoneBy).toHaveLength(2), 10_000);
  await edit({}, { caller: 'publisher' });
  expect((await second).code).toBe(0);
}, 60_000);

describe.each(['', '--packed'])('with no mirror (%s), --only', (flag) => {
  test('goes further back each time, and leaves other values alone', async () => {
    const { dir, push, bound } = await setUp();
    for (const size of [20, 30, 1]) await push(`app: {max-size: ${size}, note: n${size}}`, `--yes ${flag}`);
    const undo = 'rollback --only app.maxSize';
    const sizes = await trace(
      (args) => cli(dir, args),
      [undo, 'set app.max-size=20', undo, undo, undo],
      async () => (await bound()).maxSize,
    );
    expect([sizes, (await bound()).note]).toEqual([['0 30', '0 20', '0 30', '0 20', '1 20'], 'n1']);
  });

  test("brings back an item's secret, but never that of the item which had its place", async () => {
    const { dir, push, bound } = await setUp();
    await push('app.users: [{name: a, key: A}, {name: b, key: B}]', `--yes ${flag}`);
    await cli(dir, 'set app.users[0].key=A2 --yes');
    expect((await cli(dir, 'rollback --only app.users[0].key --yes')).stderr).toContain('brings the old one back');
    await push('app.users: [{name: b}, {name: a}]');
    for (const name of ['app.users[0].key', 'app.users[0].name', 'app.users'])
      expect((await cli(dir, `rollback --only ${name} --yes`)).code).toBe(1);
    expect((await bound()).users).toEqual([
      { name: 'b', key: 'B' },
      { name: 'a', key: 'A' },
    ]);
  });
});

test.each([
  ['users', '[{name: a, key: A}]', '[{name: b, key: B}]', 'users[0].key'],
  ['users', '[{name: a, role: r}, {name: b}]', '[{name: b}, {name: a, role: r}]', 'users[0].name'],
  ['hosts', '[a, b, c]', '[b, c]', 'hosts[0]'],
  ['hosts', '[a, b, c]', '[b, c]', 'hosts[1]'],
])('after %s went from %s to %s, %s is not rolled back alone', async (list, first, second, name) => {
  const { dir, push, writes } = await setUp();
  for (const items of [first, second]) await push(`app.${list}: ${items}`);
  writes();
  expect((await cli(dir, `rollback --only app.${name} --yes`)).stderr).toContain("may have been another item's");
  expect(writes()).toEqual([]);
});

test('nor is the secret of an item that shared no field with the one now in its place', async () => {
  const { push, run } = await serviceWith({
    app: 'list: z.array(z.object({ id: z.string().optional(), url: z.string().optional(), key: secret() }))',
  });
  for (const item of ['{url: a, key: A}', '{id: b, key: B}']) await push(`app.list: [${item}]`);
  expect((await run('rollback --only app.list[0].key --yes')).stderr).toContain("may have been another item's");
});

test('an item that was set alone is rolled back alone', async () => {
  const { dir, push, bound } = await setUp();
  await push('app.hosts: [a, b]');
  for (const args of ['set app.hosts[0]=z', 'rollback --only app.hosts[0]']) await cli(dir, `${args} --yes`);
  expect((await bound()).hosts).toEqual(['a', 'b']);
});

test('with the mirror, a list is rolled back whole, and an item that has moved is not', async () => {
  const { run, push, ssm } = await mirroredProject();
  const tags = (...names) => push({ tags: names.map((name) => ({ name, key: `MARKER-${name}` })) });
  await tags('a', 'b');
  await tags('n', 'a', 'b');
  expect((await run('rollback --only app.tags[0] --yes')).stderr).toContain("may have been another item's");
  expect((await run('rollback --only app.tags --yes')).code).toBe(0);
  expect(
    Object.keys(stored(ssm))
      .filter((name) => name.endsWith('/key'))
      .map((name) => stored(ssm)[name]),
  ).toEqual(['MARKER-a', 'MARKER-b']);
});

test("a rollback's mark keeps the description, and one that is stored is understood", async () => {
  const { dir, ssm } = await setUp({ 'app/note': 'a' });
  const Name = '/config/shop/dev/app/note';
  const put = (Value, Description) =>
    new SSMClient({}).send(new PutParameterCommand({ Name, Value, Description, Overwrite: true }));
  await put('b');
  await put('c');
  await put('b', 'For the footer [stagebind 1: version 4 is a rollback]');
  await cli(dir, 'rollback --only app.note --yes');
  expect(ssm.parameters.get(Name)).toMatchObject({
    Value: 'a',
    Description: 'For the footer [stagebind 1: version 5 is a rollback]',
  });
});
