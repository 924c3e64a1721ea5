import { expect, test } from 'vitest';
import * as z from 'zod';
import { secret } from '../../../../lib/index.js';
import { openSite, secure } from '../support/site.js';

const SCHEMA = z.object({
  db: z.object({ user: z.string().optional(), host: z.string().optional(), pw: secret().optional() }).optional(),
  tags: z.record(z.string(), z.string()).optional(),
  keys: z.array(secret()).optional(),
  users: z.array(z.object({ name: z.string(), key: secret().optional() })).optional(),
});

test('a text does not drop a secret of the text that it replaces, unless the push prunes', async () => {
  const site = await openSite(SCHEMA, {
    'app/db': secure('{"user":"u","pw":"p"}'),
    'app/users': secure('[{"name":"a","key":"k"}]'),
  });
  await expect(site.plan({ db: '{"user":"new"}' })).rejects.toThrow('has a secret which this one lacks');
  await expect(site.plan({ users: '[{"name":"a"}]' })).rejects.toThrow('cannot keep the stored secrets');
  await site.push({ db: '{"user":"new"}' }, { prune: true });
  expect(await site.bound()).toEqual({ db: { user: 'new' } });
});

test('a text that drops plain keys gets a warning', async () => {
  const site = await openSite(SCHEMA, { 'app/tags': '{"a":"1","b":"2"}' });
  expect((await site.plan({ tags: '{"a":"5"}' })).warnings).toMatchObject([
    { message: expect.stringContaining('lacks 1 of') },
  ]);
  expect((await site.plan({ tags: '{"a":"5","b":"2"}' })).warnings).toEqual([]);
});

test.each([
  [{ 'app/tags': 'a:1, b:2' }, { a: '5' }],
  [{ 'app/tags/b': '2' }, 'a:5'],
])('with %o stored, %o would hide a text of pairs, and is refused', async (stored, tags) => {
  const site = await openSite(SCHEMA, stored);
  await expect(site.plan({ tags })).rejects.toThrow('hide the pairs');
  await site.push({ tags: '{"a":"5","b":"2"}' });
  expect(await site.bound()).toEqual({ tags: { a: '5', b: '2' } });
});

test('a pulled text does not end the SecureString that overrides one of its keys', async () => {
  const site = await openSite(SCHEMA, { 'app/tags': '{"a":"1"}', 'app/tags/a': secure('s') });
  await expect(site.plan(JSON.stringify(await site.pull()))).rejects.toThrow('would have no effect');
});
