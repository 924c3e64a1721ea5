import { expect, test } from 'vitest';
import { cli } from '../../../support/cli.js';
import { secure, setUp } from '../../parameters/support/project.js';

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
])('set %s writes nothing, and exits with %i', async (args, code) => {
  const { dir, stored } = await setUp();
  expect([(await cli(dir, `set ${args} --yes`)).code, stored()]).toEqual([code, {}]);
});
