import { expect, test } from 'vitest';
import { cli, pipeIn } from '../../../support/cli.js';
import { writeFiles } from '../../../support/fixtures.js';
import { secure, setUp, USERS } from '../../parameters/support/project.js';

test('values go through the plan of a push, in any spelling, and the others stay', async () => {
  const { dir, stored } = await setUp({ 'app/note': 'kept' });
  expect((await cli(dir, 'set app.maxSize=5 APP_PASSWORD=a=b --yes')).code).toBe(0);
  expect(stored()).toEqual({ 'app/note': 'kept', 'app/max-size': '5', 'app/password': secure('a=b') });
});

test('--secure makes any value a SecureString', async () => {
  const { dir, stored } = await setUp();
  await cli(dir, 'set app.note=a --secure --yes');
  expect(stored()).toEqual({ 'app/note': secure('a') });
});

test.each([
  ['app.maxSize=many', 1],
  ['=1', 2],
  ['app.note=a app.note=b', 2],
  ['app.note app.password', 2],
  ['app.max-size=1 APP_MAX_SIZE=2', 1],
])('set %s writes nothing, and exits with %i', async (args, code) => {
  const { dir, stored } = await setUp();
  expect([(await cli(dir, `set ${args} --yes`)).code, stored()]).toEqual([code, {}]);
});

test('a name alone takes standard input as it is, less one final newline', async () => {
  const { dir, bound } = await setUp();
  pipeIn('a${b}\n\n');
  expect((await cli(dir, 'set app.password --yes')).output).not.toContain('a${b}');
  expect(await bound()).toEqual({ password: 'a${b}\n' });
});

test.each([
  ['app.users[1].key=new', { 'app/users/1/key': secure('new') }],
  ['APP_USERS_0_NAME=z', { 'app/users/0/name': 'z' }],
  ['app.users.0.name=z app.users.0.key=Z', { 'app/users/0/name': 'z', 'app/users/0/key': secure('Z') }],
  ['app.users[2].name=c', { 'app/users/2/name': 'c' }],
])('set %s leaves the rest of its list alone', async (args, changed) => {
  const { dir, stored } = await setUp(USERS);
  expect([(await cli(dir, `set ${args} --yes`)).code, stored()]).toEqual([0, { ...USERS, ...changed }]);
});

test.each([
  ['an item after a gap', USERS, 'app.users[3].name=d', 'leaves a gap'],
  ['an item as a text without its secret', USERS, 'app.users[0]={"name":"z"}', 'cannot keep the stored secrets'],
  ['an item of a list that is one text', { 'app/hosts': 'a,b' }, 'app.hosts[1]=c', 'set that whole text'],
  ['an item of a bundled list', {}, 'app.hosts[0]=c', 'would hide the rest of app.hosts'],
])('%s is refused', async (_, initial, args, message) => {
  const { dir, stored } = await setUp(initial);
  writeFiles(dir, { 'config/application.yml': 'app.hosts: [x, y]' });
  expect(await cli(dir, `set ${args} --yes`)).toMatchObject({ code: 1, stderr: expect.stringContaining(message) });
  expect(stored()).toEqual(initial);
});

test('empty input is no value, even for a document that could hold it', async () => {
  const { dir, stored } = await setUp();
  pipeIn('\n');
  expect([(await cli(dir, 'set app.password --packed --yes')).code, stored()]).toEqual([2, {}]);
});
