import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { cli } from '../../../support/cli.js';
import { folder, jsonOf } from '../../../support/fixtures.js';

describe('init', () => {
  test('an empty folder can be invoked straight after, and a second run changes nothing', async () => {
    const dir = folder({ 'package.json': '{"name": "@acme/my_shop"}' });
    expect((await jsonOf(cli(dir, 'init --json'))).created).toHaveLength(6);
    expect((await jsonOf(cli(dir, 'invoke --stage dev --offline'))).config.app).toMatchObject({
      greeting: 'Hello from my-shop',
      logLevel: 'debug',
    });
    expect(await jsonOf(cli(dir, 'init --json'))).toMatchObject({ created: [], updated: [] });
  });

  test.each([
    ['service: a # note', 'service: a # note\n\nplugins:\n  - stagebind/serverless\n'],
    [
      'service: a\r\nplugins:\r\n    - other # note\r\n',
      'service: a\r\nplugins:\r\n    - stagebind/serverless\r\n    - other # note\r\n',
    ],
    [
      'service: a\nplugins: [other]\nx: !GetAtt [A, B]\n',
      'service: a\nplugins: ["stagebind/serverless", other]\nx: !GetAtt [A, B]\n',
    ],
    ['plugins:\nservice: a\n', 'plugins: [stagebind/serverless]\nservice: a\n'],
  ])('adds only the plugin entry to %j, and keeps existing files', async (before, after) => {
    const dir = folder({ 'serverless.yml': before, 'config/application.yml': 'mine: 1' });
    await jsonOf(cli(dir, 'init --json'));
    expect(['serverless.yml', 'config/application.yml'].map((name) => readFileSync(join(dir, name), 'utf8'))).toEqual([
      after,
      'mine: 1',
    ]);
    expect((await cli(dir, 'invoke --stage dev --offline')).code).toBe(0);
  });
});
