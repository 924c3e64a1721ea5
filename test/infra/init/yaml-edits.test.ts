import { expect, test } from 'vitest';
import { init, shown } from './run-init.js';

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
])('%j gains only the plugin entry, and existing files are kept', async (before, after) => {
  const { dir, read } = await init({ 'serverless.yml': before, 'config/application.yml': 'mine: 1' });
  expect([read('serverless.yml'), read('config/application.yml')]).toEqual([after, 'mine: 1']);
  expect(await shown(dir)).toEqual({ logLevel: 'info', timeout: 3000 });
});

const HEAD = 'service: a\nplugins: [stagebind/serverless]\n';
test.each([
  ['', 'custom:\n  stagebind:\n    dir: etc\n'],
  ['custom:\n    a: 1 # note\n', 'custom:\n    stagebind:\n      dir: etc\n    a: 1 # note\n'],
  ['custom:\n  stagebind:\n    ttl: 1m\n', 'custom:\n  stagebind:\n    dir: etc\n    ttl: 1m\n'],
])('with %j, it gains the folder that --dir names', async (before, after) => {
  const { read, updated } = await init({ 'serverless.yml': HEAD + before }, '--dir etc');
  expect([read('serverless.yml'), updated]).toEqual([HEAD + after, ['serverless.yml']]);
});

test('a setting that cannot be added is left to the user', async () => {
  const { read, todo } = await init({ 'serverless.yml': `${HEAD}custom: {a: 1}` }, '--dir etc');
  expect(read('serverless.yml')).toBe(`${HEAD}custom: {a: 1}`);
  expect(todo).toEqual(['Set custom.stagebind.dir to "etc" in serverless.yml.']);
});
