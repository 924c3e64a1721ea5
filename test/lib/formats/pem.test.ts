import { expect, test } from 'vitest';
import { readFile, refusalOf } from '../../support/binding.js';

const LINES = ['-----BEGIN PRIVATE KEY-----', `${'MIIEvBODY'.repeat(7)}A`, 'BODY=', '-----END PRIVATE KEY-----'];
const KEY = LINES.join('\n');

test.each([
  ['application.properties', `a=1\nkey=${KEY}`],
  ['application.properties', `key=\n${KEY}`],
  ['application.properties', `a=1\nkey=${KEY.replace('\n', '\\\n')}`],
  ['application.properties', `a=1\nkey="${LINES[0]}\n${LINES[1]}`],
  ['.env', `A=1\nKEY=${KEY}`],
  ['.env', `KEY=\n${KEY}`],
  ['application.yml', `a: 1\nkey: ${KEY}`],
  ['application.yml', `key: |\n${KEY}`],
  ['application.yml', `a: 1\nkey: ${LINES.join('\n  ')}`],
])('a key that is pasted into %s as several values is refused, and not quoted (%#)', async (name, text) => {
  const { cause, place, message } = await refusalOf(name, text);
  expect([cause, place]).toEqual([expect.stringContaining('PEM key'), [name, 2]]);
  expect(message).not.toContain('BODY');
});

test.each([
  ['application.properties', `app=${LINES.join('\\n\\\n')}`],
  ['.env', `APP="${KEY}"`],
  ['application.yml', `app: |-\n  ${LINES.join('\n  ')}\n`],
])('a key that is written into %s as the hint says is read whole', async (name, text) => {
  expect(await readFile(name, text)).toBe(KEY);
});

test('the first and last lines of a key may be values of their own', async () => {
  const text = `app.head=${LINES[0]}\napp.foot=${LINES[3]}`;
  expect(await readFile('application.properties', text)).toEqual({ head: LINES[0], foot: LINES[3] });
});
