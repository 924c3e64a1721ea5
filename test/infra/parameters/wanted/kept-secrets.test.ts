import { expect, test } from 'vitest';
import * as z from 'zod';
import { secret } from '../../../../lib/index.js';
import { openSite, packed, secure } from '../support/site.js';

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

test.each([false, true])('a mask keeps a secret that is inside a stored text (pruned: %s)', async (prune) => {
  const schema = z.object({ db: z.object({ user: z.string(), pw: secret() }) });
  const site = await openSite(schema, {
    '_packed/secure-1': secure(packed({ 'app.db': '{"user":"u","pw":"p"}', other: 'o' })),
  });
  await site.push({ db: { user: 'new', pw: '[secret]' }, note: 'n' }, { prune });
  for (const { db } of await site.boundAfterEachWrite()) expect(db.pw).toBe('p');
  expect(await site.bound()).toEqual({ db: { user: 'new', pw: 'p' } });
});

test('a mask inside a text that a transform reads is refused', async () => {
  const json = z
    .string()
    .transform((text) => JSON.parse(text))
    .pipe(z.object({ pw: secret() }));
  const site = await openSite(z.object({ json }), { 'app/json': secure('{"pw":"p"}') });
  await expect(site.plan({ json: '{"pw":"[secret]"}' })).rejects.toThrow('is one text');
});

test.each(['app:\n  password:  # set in SSM', 'app:\n  users:'])('the blank in %j erases no secret', async (text) => {
  const site = await openSite(SCHEMA);
  await site.push({ password: 'p', users: [{ name: 'a', key: 'k' }] }, { packed: true });
  await expect(site.plan(text, { packed: true })).rejects.toThrow('is blank, which would erase a stored secret');
});
