import { expect, test } from 'vitest';
import { cli } from '../../../support/cli.js';
import { jsonOf } from '../../../support/fixtures.js';
import { init, shown } from '../../init/run-init.js';

test('an empty folder works straight after, and a second run changes nothing', async () => {
  const { dir, created } = await init({ 'package.json': '{"name": "@acme/my_shop"}' });
  expect(created).toHaveLength(8);
  expect(await shown(dir)).toMatchObject({ greeting: 'Hello from my-shop', logLevel: 'debug' });
  expect(await jsonOf(cli(dir, 'init --json'))).toMatchObject({ created: [], updated: [], todo: [] });
});

test('beside a serverless.ts that cannot be run yet, the files are made and the plugin is left to the user', async () => {
  const { created, todo } = await init({ 'serverless.ts': 'export default {};' });
  expect(created).toContain('config/schema.ts');
  expect(todo).toContain('Add stagebind/serverless to the plugins in serverless.ts.');
});

test('--config stagebind.yml asks for that file in any folder', async () => {
  const { created } = await init({}, '--config stagebind.yml');
  expect([created.includes('stagebind.yml'), created.includes('serverless.yml')]).toEqual([true, false]);
});
