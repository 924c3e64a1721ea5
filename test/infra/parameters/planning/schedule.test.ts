import { expect, test } from 'vitest';
import * as z from 'zod';
import { findOrder } from '../../../../infra/parameters/planning/schedule.js';
import { putStep } from '../../../../infra/parameters/planning/steps.js';
import { openSite } from '../support/site.js';

const RANGE = z
  .object({ min: z.int(), max: z.int(), note: z.string().optional() })
  .refine(({ min, max }) => min <= max);

test.each([
  [{ min: 5, max: 9 }, ['app/max', 'app/min']],
  [{ max: 0, min: 0 }, ['app/min', 'app/max']],
])('the bounds move to %o in the order that keeps them valid', async (next, order) => {
  const site = await openSite(RANGE, { 'app/min': '1', 'app/max': '2' });
  expect((await site.push(next)).plan.risks).toEqual([]);
  expect(site.writes()).toEqual(order);
});

test('a value is stored before the placeholder that reads it', async () => {
  const site = await openSite(z.object({ url: z.string() }), { 'app/url': 'a' });
  await site.push('app: {url: "${host}"}\nhost: b');
  expect(site.writes()).toEqual(['host', 'app/url']);
});

test('where no order is valid the plan says so, and the writes at fault come together', async () => {
  const pair = z.object({ a: z.int(), b: z.int(), note: z.string() }).refine(({ a, b }) => a === b);
  const site = await openSite(pair, { 'app/a': '1', 'app/b': '1', 'app/note': 'n' });
  const { plan } = await site.push({ a: 2, note: 'm', b: 2 });
  expect(plan.risks).toMatchObject([{ message: expect.stringContaining('no order was found') }]);
  expect(plan.risks[0].hints[0]).toBe('they change app.a, app.b');
  expect(site.writes()).toEqual(['app/note', 'app/a', 'app/b']);
});

test('where no order is valid, nothing is pruned before the last value is stored', async () => {
  const pair = z.object({ a: z.int(), b: z.int(), note: z.string().optional() }).refine(({ a, b }) => a === b);
  const site = await openSite(pair, { 'app/a': '1', 'app/b': '1', 'app/note': 'n' });
  await site.push({ a: 2, b: 2 }, { prune: true });
  expect(site.writes()).toEqual(['app/a', 'app/b', 'app/note']);
});

test('a first push, to a stage that is not valid yet, has no risk to speak of', async () => {
  expect((await (await openSite(RANGE)).plan({ min: 1, max: 2 })).risks).toEqual([]);
});

const stepsNamed = (names) => [...names].map((Name) => putStep({ Name, Value: '', Type: 'String' }));
const namesOf = (steps) => steps.map(({ name }) => name).join('');

test('a harmless step that would block the others is put off, among any number of steps', async () => {
  const blocks = (taken) => /a/.test(taken) && /y/.test(taken) !== /z/.test(taken);
  const { steps, unsafe } = await findOrder(stepsNamed('abcdefghijklmyz'), async (taken) => !blocks(namesOf(taken)));
  expect([namesOf(steps), unsafe]).toEqual(['yzabcdefghijklm', []]);
});

test('among few steps, the only valid order is found', async () => {
  const valid = ['a', 'b', 'c', 'd', 'bd', 'bde', 'abde', 'abcde'];
  const { steps } = await findOrder(stepsNamed('abcde'), async (taken) =>
    valid.includes([...namesOf(taken)].sort().join('')),
  );
  expect(namesOf(steps)).toMatch(/^(bd|db)eac$/);
});

test('where no order is valid, a list that is pruned still shrinks from its end', async () => {
  const schema = z.object({
    list: z.array(z.object({ a: z.string().optional(), b: z.string(), c: z.string() })).optional(),
  });
  const names = ['1/c', '1/b', '1/a', '0/c', '0/b'].map((name) => `app/list/${name}`);
  const site = await openSite(schema, Object.fromEntries(names.map((name) => [name, 'x'])));
  await site.push('other: x', { prune: true });
  expect(site.writes()).toEqual(['other', ...names]);
});
