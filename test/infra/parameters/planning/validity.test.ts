import { expect, test } from 'vitest';
import * as z from 'zod';
import { openSite, PATH, packed } from '../support/site.js';

const RANGE = z.object({ min: z.int(), max: z.int() }).refine(({ min, max }) => min <= max);

test.each([
  [{ max: 9, min: 5 }, ['app/max', 'app/min'], []],
  [
    { min: 5, max: 9 },
    ['app/min', 'app/max'],
    [`has an invalid config between the writes, first after ${PATH}app/min`],
  ],
])('%o is written in its own order, with a warning if a state in between is invalid', async (next, order, risks) => {
  const site = await openSite(RANGE, { 'app/min': '1', 'app/max': '2' });
  const { plan } = await site.push(next);
  expect([site.writes(), plan.risks.map(({ message }) => message)]).toEqual([order, risks]);
});

test('values in one document have no state in between', async () => {
  const site = await openSite(RANGE, { '_packed/plain-1': packed({ 'app.min': '1', 'app.max': '2' }) });
  expect((await site.plan({ min: 5, max: 9 })).risks).toEqual([]);
});

test('a first push, to a stage that is not valid yet, has no risk to speak of', async () => {
  expect((await (await openSite(RANGE)).plan({ min: 1, max: 2 })).risks).toEqual([]);
});
