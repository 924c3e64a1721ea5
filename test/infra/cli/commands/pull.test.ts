import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { cli } from '../../../support/cli.js';
import { jsonOf } from '../../../support/fixtures.js';
import { secure, setUp } from '../../parameters/support/project.js';

test('what pull prints can be pushed back without a change, with or without secrets', async () => {
  const { dir, push, writes } = await setUp({
    'app/maxSize': '010',
    'app/note': ' two\r\nlines: ${app.max-size} ',
    'app/password': secure('MARKER${x}'),
    'app/hosts': { value: 'a,b', type: 'StringList' },
    'app/users_0_/name': 'null',
    'app/users_0_/key': secure('MARKER'),
    'app/tags/a': 'no',
    'app/tags/a/b': '1',
    'app/tags/404': 'true',
    'app/sites/x.example/port': '1',
    'free/2': 'x',
    'free/__proto__': 'y',
    'keys/0': secure('MARKER'),
    'keys/1': 'z',
  });
  const [masked, revealed] = [await cli(dir, 'pull'), await cli(dir, 'pull --reveal')];
  expect(masked.output).not.toContain('MARKER');
  expect(parse(masked.stdout).app).toMatchObject({
    'max-size': '010',
    users: [{ name: 'null', key: '[secret]' }],
    tags: { a: 'no', 'a.b': 1 },
  });
  expect(parse(revealed.stdout).app.password).toBe('MARKER${x}');
  for (const [text, flags] of [
    [masked.stdout, '--yes'],
    [revealed.stdout, '--yes --prune'],
  ])
    expect((await push(text, flags)).stdout).toContain('is up to date');
  expect(writes()).toEqual([]);
});

test('pull hides a secret field that was stored as a String', async () => {
  const { dir } = await setUp({ 'app/password': 'MARKER', 'app/note': 'n' });
  expect(await jsonOf(cli(dir, 'pull --json'))).toEqual({ app: { note: 'n' } });
});

test.each(['pull', 'pull --json'])('%s escapes control characters, and push reads them back', async (command) => {
  const note = 'a\x1b[2J\x9b2J\x7f\x85\u2028\ufeffb';
  const { dir, push } = await setUp({ 'app/note': note });
  const { stdout } = await cli(dir, command);
  expect([...stdout].filter((char) => /\p{Cc}/u.test(char) && char !== '\n')).toEqual([]);
  expect(parse(stdout).app.note).toBe(note);
  expect((await push(stdout)).stdout).toContain('is up to date');
});

test('pull points to unset, and --reveal warns of each SecureString that only SSM knows to be one', async () => {
  const { dir } = await setUp({ 'app/note': secure('n'), 'app/password': secure('p') });
  expect((await cli(dir, 'pull')).stderr).toContain('use `stagebind unset NAME`');
  expect((await cli(dir, 'pull --reveal')).stderr).toMatch(/warning: app.note: .* in clear/);
});
