import { expect, test } from 'vitest';
import { cli } from '../../support/cli.js';
import { folder } from '../../support/fixtures.js';
import { PROJECT } from '../../support/shop-project.js';

test('every command has help', async () => {
  for (const command of [
    'init',
    'check',
    'show',
    'explain',
    'diff',
    'schema',
    'build',
    'invoke',
    'run',
    'push',
    'pull',
  ]) {
    expect(await cli(folder(), `${command} --help`)).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('--json'),
    });
  }
});

test.each([
  'nope',
  'show --nope',
  'explain',
  'diff dev',
  'show --set x',
  'show --stage ../x',
  'show',
  'pull --service s --offline',
])('`%s` exits with 2', async (args) => {
  expect(await cli(folder(), args)).toMatchObject({ code: 2, stdout: '', stderr: expect.stringContaining('error') });
});

test.each([
  [{ 'config/schema.ts': 'export const = 1' }, 'config/schema.ts:1:14'],
  [{ 'config/schema.ts': 'export const a = 1' }, 'has no configs'],
  [{ 'config/schema.ts': 'throw new Error("boom")' }, 'threw as it loaded: boom'],
  [{ 'config/application.yml': 'a: [' }, 'application.yml:1'],
  [{ 'serverless.yml': 'service: a\ncustom: {stagebind: {dri: x}}' }, 'dri'],
  [{ 'serverless.yml': 'service: ${file(x.js):name}' }, 'pass --service'],
])('%j is reported without a stack', async (files, message) => {
  const { code, stderr } = await cli(folder({ ...PROJECT, ...files }), 'show --offline');
  expect([code, stderr]).toEqual([1, expect.stringContaining(message)]);
  expect(stderr).not.toContain('.js:');
});
