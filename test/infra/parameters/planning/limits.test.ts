import { expect, test } from 'vitest';
import * as z from 'zod';
import { openSite } from '../support/site.js';

const NOTES = z.record(z.string(), z.string());

test('a value that no document can hold is refused by name, unless advanced ones are allowed', async () => {
  const site = await openSite(NOTES);
  const values = { small: 'a', large: 'x'.repeat(5000) };
  await expect(site.plan(values, { packed: true })).rejects.toThrow(/app.large: does not fit in .* 4096.*--advanced/s);
  expect((await site.plan(values, { packed: true, advanced: true })).steps).toHaveLength(1);
});

test('a single parameter cannot be put among the packed documents', async () => {
  const site = await openSite(NOTES);
  await expect(site.plan('_packed: {a: b}')).rejects.toThrow('cannot start with _packed/');
});

test('a parameter that is advanced already takes another large value without the flag', async () => {
  const site = await openSite(NOTES, { 'app/a': 'x'.repeat(5000) });
  await site.push({ a: 'y'.repeat(6000) });
  expect(site.stored()).toEqual({ 'app/a': 'y'.repeat(6000) });
});
