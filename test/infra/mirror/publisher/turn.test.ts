import { expect, test } from 'vitest';
import { takeTurn } from '../../../../infra/mirror/publisher/turn.js';
import { mirrorSetUp } from '../fixtures.js';

// The local bucket has one object, which stands for the turn here.
const sample = (startsAt) => `{"stagebind":1,"startsAt":${startsAt}}`;

test('of events that come together, one gets the turn, and a later one gets its own', async () => {
  const { bucket } = await mirrorSetUp();
  const turns = await Promise.all(Array.from({ length: 8 }, () => takeTurn(bucket, 2000)));
  expect([turns.filter(Boolean).length, await takeTurn(bucket, 0)]).toEqual([1, true]);
});

test.each([
  ['ahead', () => sample(Date.now() + 59_000), 30_000, false],
  ['over', () => sample(Date.now() - 1), 0, true],
  ['a year off', () => sample(Date.now() + 3e10), 0, true],
  ['damaged', () => 'x', 0, true],
])('with a stored turn that is %s', async (_, text, gatherFor, expected) => {
  const { bucket, s3 } = await mirrorSetUp();
  s3.put(text());
  expect(await takeTurn(bucket, gatherFor)).toBe(expected);
});

test('a bucket that refuses keeps no change from being published', async () => {
  const { bucket, s3 } = await mirrorSetUp();
  s3.before = () => ({ status: 403, code: 'AccessDenied' });
  expect(await takeTurn(bucket)).toBe(true);
});
