import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parseMirror, serializeMirror } from '../../../../lib/remote/mirror/format.js';
import { configError } from '../../../support/fixtures.js';

// Objects in this format are in people's buckets, so the sample must never change.
const SAMPLE = readFileSync(new URL('./format-1.json', import.meta.url), 'utf8');
const sample = JSON.parse(SAMPLE);

test('format 1 opens whole, and is what gets written', () => {
  const state = parseMirror(SAMPLE, 'url');
  expect(state).toMatchObject({ version: 4, listings: { '/config/shop/prod/': [{ Value: 'sample' }], '/team/': [] } });
  expect(JSON.parse(serializeMirror(state))).toEqual(sample);
});

test('a later format asks for an upgrade', async () => {
  expect((await configError(() => parseMirror('{"stagebind":2}', 'url'))).message).toContain('upgrade stagebind');
});

test.each([
  ['cut short', SAMPLE.slice(0, -40)],
  ['empty', ''],
  ['null', 'null'],
  ['without listings', JSON.stringify({ ...sample, listings: undefined })],
  ['without a date', JSON.stringify({ ...sample, confirmedAt: 'today' })],
  [
    'with a parameter that has no type',
    JSON.stringify({ ...sample, listings: { '/': [{ Name: '/a', Value: 'sample' }] } }),
  ],
  ['with a null for a date', SAMPLE.replace('1767225598.123', 'null')],
])('an object that is %s is refused, and not quoted', async (_, text) => {
  const { message } = await configError(() => parseMirror(text, 'url'));
  expect(message).toContain('is not a stagebind mirror');
  expect(message).not.toContain('sample');
});
