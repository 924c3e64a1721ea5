import { expect, test } from 'vitest';
import { init } from './run-init.js';

test.each([
  ['a', '', 'a\nconfig/local.env\n.stagebind\n.serverless\n'],
  ['/.serverless/\r\n', '', '/.serverless/\r\nconfig/local.env\r\n.stagebind\r\n'],
  ['', '--dir #[x]', '\\#\\[x]/local.env\n.stagebind\n.serverless\n'],
])('a .gitignore of %j gains the lines that it lacks', async (before, args, after) => {
  expect((await init({ '.gitignore': before }, args)).read('.gitignore')).toBe(after);
});
