import { expect, test } from 'vitest';
import * as z from 'zod';
import { secret } from '../../../../lib/index.js';
import { openSite, secure } from '../support/site.js';

const SCHEMA = z.object({
  password: secret().optional(),
  hosts: z.array(z.string()).optional(),
  users: z.array(z.object({ name: z.string(), key: secret().optional() })).optional(),
});

test('a mask keeps the stored secret, and is refused where there is none', async () => {
  const site = await openSite(SCHEMA, { 'app/password': secure('p') });
  expect((await site.plan({ password: '[secret]' }, { prune: true })).steps).toEqual([]);
  await expect(site.plan({ users: [{ name: 'a', key: '[secret]' }] })).rejects.toThrow('none is stored here');
});

test('a list that is stored as one text gives its secrets to the items that replace it', async () => {
  const site = await openSite(SCHEMA, { 'app/users': secure('[{"name":"a","key":"A"},{"name":"b","key":"B"}]') });
  await site.push({ users: [{ name: 'b' }] });
  expect(site.stored()).toEqual({ 'app/users/0/name': 'b', 'app/users/0/key': secure('B') });
});

test('the items of a list that was one SecureString are SecureStrings', async () => {
  const site = await openSite(SCHEMA, { 'app/hosts': secure('a,b') });
  await site.push({ hosts: ['b'] });
  expect(site.stored()).toEqual({ 'app/hosts/0': secure('b') });
});

test.each(['[{"name":"a"}]', '[{"name":"a","key":"[secret]"}]'])('the text %s cannot keep a secret', async (users) => {
  const site = await openSite(SCHEMA, { 'app/users/0/name': 'a', 'app/users/0/key': secure('A') });
  await expect(site.plan({ users })).rejects.toThrow('is one text, so it cannot keep the stored secrets');
});
