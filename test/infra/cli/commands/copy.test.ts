import { expect, test } from 'vitest';
import { lockText } from '../../../../lib/remote/ssm/lock.js';
import { cli } from '../../../support/cli.js';
import { secure, setUp } from '../../parameters/support/project.js';
import { packed } from '../../parameters/support/site.js';

const SOURCE = '/config/shop/staging/';

async function withSource(source, initial) {
  const project = await setUp(initial);
  for (const [name, seed] of Object.entries(source)) project.ssm.put(SOURCE + name, seed.value ?? seed, seed.type);
  return { ...project, copy: (args = '') => cli(project.dir, `copy --from staging --yes ${args}`.trim()) };
}

test('values keep their form, a SecureString stays one, and a secret becomes one', async () => {
  const source = {
    'app/note': secure('MARKER ${a}'),
    'app/hosts/0': 'a',
    '_packed/plain-1': packed({ 'app.tags.a': '' }),
  };
  const { copy, stored } = await withSource(
    { ...source, 'app/password': 'MARKER' },
    { 'app/max-size': '1', 'app/note': 'old' },
  );
  expect(await copy()).toMatchObject({ code: 0, output: expect.not.stringContaining('MARKER') });
  expect(stored()).toEqual({ ...source, 'app/password': secure('MARKER'), 'app/max-size': '1' });
});

test('names choose what is copied, and a list replaces the stored one', async () => {
  const source = { 'app/note': 'n', 'app/max-size': '2', 'app/hosts/0': 'a' };
  const { copy, stored } = await withSource(source, { 'app/hosts/0': 'x', 'app/hosts/1': 'y' });
  await copy('APP_MAX_SIZE app.hosts');
  expect(stored()).toEqual({ 'app/max-size': '2', 'app/hosts/0': 'a' });
});

test("an item keeps the target's secret if the source has none for it", async () => {
  const { copy, bound } = await withSource(
    { 'app/users/0/name': 'new', 'app/users/1/name': 'a' },
    { 'app/users/0/name': 'a', 'app/users/0/key': secure('A') },
  );
  await copy();
  expect(await bound()).toEqual({ users: [{ name: 'new' }, { name: 'a', key: 'A' }] });
});

test.each([
  [{}, '', 'holds no values'],
  [{ 'app/note': 'n' }, 'app.password', 'is not stored under /config/shop/staging/'],
  [{ 'app/max-size': 'lots' }, '', 'is not an integer'],
  [{ 'app/users/0/name': 'a', 'app/users/0/key': secure('A') }, 'app.users[0].key', 'copy app.users whole'],
  [{ 'app/note': 'n', '_packed/lock-1': lockText({ state: 'stopped' }) }, '', 'may hold half of a change'],
  [{ 'app/note': 'n' }, '--stage staging', 'is both the source and the target'],
  [{ 'app/note': 'n' }, '--from-aws-profile nobody', 'is not an AWS profile'],
])('nothing is written in case %#', async (source, args, message) => {
  const { copy, writes } = await withSource(source);
  expect((await copy(args)).stderr).toContain(message);
  expect(writes()).toEqual([]);
});

test('a secret that stays a String for its placeholder is not shown', async () => {
  const { copy, stored } = await withSource({ 'app/password': 'MARKER-${stage}' });
  expect((await copy()).output).not.toContain('MARKER');
  expect(stored()).toEqual({ 'app/password': 'MARKER-${stage}' });
});
