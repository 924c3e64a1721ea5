import { expect, test } from 'vitest';
import * as z from 'zod';
import { fromText } from '../../support/binding.js';
import { configError } from '../../support/fixtures.js';

test.each([
  ['2025-01-31', z.date(), new Date('2025-01-31T00:00:00Z')],
  ['2025-01-31 12:00', z.date(), new Date('2025-01-31T12:00:00Z')],
  ['2025-01-31T12:00:00+0200', z.date(), new Date('2025-01-31T10:00:00Z')],
  ['2024/03/25', z.date(), new Date('2024-03-25')],
  ['2024.3.25', z.date(), new Date('2024-03-25')],
  ['25 March 2024', z.date(), new Date('2024-03-25')],
  ['25-Mar-2024', z.date(), new Date('2024-03-25')],
  ['25th March, 2024', z.date(), new Date('2024-03-25')],
  ['March 25, 2024', z.date(), new Date('2024-03-25')],
  ['Mar. 25 2024', z.date(), new Date('2024-03-25')],
  ['25/03/2024', z.date(), new Date('2024-03-25')],
  ['03/25/2024', z.date(), new Date('2024-03-25')],
  ['25.3.2024', z.date(), new Date('2024-03-25')],
  ['03/03/2024', z.date(), new Date('2024-03-03')],
  ['Mon, 25 Mar 2024 13:05:00 GMT', z.date(), new Date('2024-03-25T13:05Z')],
  ['2024/03/25 1:05 PM', z.date(), new Date('2024-03-25T13:05Z')],
  ['25 March 2024 at 14:05 +01:00', z.date(), new Date('2024-03-25T13:05Z')],
])('%j is a date', async (text, schema, value) => {
  expect(await fromText(text, schema)).toEqual(value);
});

test.each([
  ['2025-02-30', z.date(), 'is not a date'],
  ['01/02/2025', z.date(), 'is not a date'],
  ['03/04/2024', z.date(), 'ambiguous'],
  ['3.4.2024 12:00', z.date(), 'ambiguous'],
  ['25/03/24', z.date(), 'is not a date (such as'],
  ['31 April 2024', z.date(), 'is not a date (such as'],
  ['25 Ma 2024', z.date(), 'is not a date (such as'],
  ['25 Mars 2024', z.date(), 'is not a date (such as'],
  ['2024/25/03', z.date(), 'is not a date (such as'],
  ['2024-03-25 13:00 pm', z.date(), 'is not a date (such as'],
  ['2024-03-25 12:00 EST', z.date(), 'is not a date (such as'],
  ['2024', z.date(), 'is not a date (such as'],
])('%j is refused', async (text, schema, message) => {
  expect((await configError(fromText(text, schema))).message).toContain(message);
});
