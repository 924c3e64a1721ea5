import { expect, test } from 'vitest';
import { cli } from '../../../support/cli.js';
import { folder, jsonOf } from '../../../support/fixtures.js';
import { PROJECT, withSsm } from '../../../support/shop-project.js';

test('diff lists what differs, secrets masked', async () => {
  await withSsm();
  const dir = folder(PROJECT);
  const { differences } = await jsonOf(cli(dir, 'diff dev prod --json'));
  expect(differences.map(({ name, from, to }) => [name, from?.value, to?.value])).toEqual([
    ['app.host', 'localhost', 'prod'],
    ['app.url', 'localhost:80', 'prod:80'],
    ['app.label', 'shop-dev', 'shop-prod'],
    ['app.nodes[0].port', 1, 3],
    ['app.nodes[1].port', 2, undefined],
    ['app.password', '[secret]', '[secret]'],
  ]);
  expect((await cli(dir, 'diff dev prod')).stdout).toMatch(/app\.password +\[secret] +\[secret]/);
});
