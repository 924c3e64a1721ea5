import { expect, test } from 'vitest';
import * as z from 'zod';
import { openSite } from '../support/site.js';

test('a value that only a placeholder reads is updated in whatever spelling it has', async () => {
  const site = await openSite(z.object({ url: z.string() }), { 'app/url': '${vars.dbHost}', 'vars/dbHost': 'old' });
  await site.push('vars.db-host: new');
  expect(await site.bound()).toEqual({ url: 'new' });
});

test('keys that nothing here reads are data, and keep their case apart', async () => {
  const site = await openSite(z.object({}), { 'tags/Team': 'a' });
  await site.push('tags.team: b');
  expect(site.stored()).toEqual({ 'tags/Team': 'a', 'tags/team': 'b' });
});
