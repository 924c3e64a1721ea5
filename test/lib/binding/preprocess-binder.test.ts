import { expect, test } from 'vitest';
import * as z from 'zod';
import { faults, fromText } from '../../support/binding.js';

const withoutUnit = (value) => (typeof value === 'string' ? value.replace(/px$/, '') : value);

test.each([
  ['5px', z.int(), 5],
  ['yes', z.boolean().optional(), true],
  ['read-only', z.enum(['READ_ONLY']), 'READ_ONLY'],
  ['010px', z.string(), '010'],
])('the text that a preprocess makes of %j is converted', async (text, schema, expected) => {
  expect(await fromText(text, z.preprocess(withoutUnit, schema))).toBe(expected);
});

test('a function that converts for itself gets the text', async () => {
  expect(
    await fromText(
      '101',
      z.preprocess((text) => Number.parseInt(text, 2), z.int()),
    ),
  ).toBe(5);
});

test('a function that would change the converted value again gives an error, and not that value', async () => {
  const doubles = (value) => (typeof value === 'number' ? value * 2 : value);
  expect(await faults(fromText('5', z.preprocess(doubles, z.int())))).toHaveLength(1);
});
