import { expect, test } from 'vitest';
import * as z from 'zod';
import { secret } from '../../../../lib/index.js';
import { openSite, packed, secure } from '../support/site.js';

const db = z.object({ user: z.string().optional(), host: z.string().optional(), password: secret().optional() });
const SCHEMA = z.object({ db: db.optional(), hosts: z.array(z.string()).optional() });

test.each([false, true])(
  'JSON text replaces the stored keys that it sets, and no others (packed: %s)',
  async (packs) => {
    const site = await openSite(SCHEMA, { 'app/db/user': 'old', 'app/db/host': 'h' });
    await site.push('APP_DB={"user":"new"}', { file: 'env', packed: packs });
    expect(await site.bound()).toEqual({ db: { user: 'new', host: 'h' } });
  },
);

test.each([false, true])('a key wins over the stored JSON text that has it (packed: %s)', async (packs) => {
  const site = await openSite(SCHEMA, { 'app/db': '{"user":"old","host":"h"}' });
  await site.push({ db: { user: 'new' } }, { packed: packs });
  expect(await site.bound()).toEqual({ db: { user: 'new', host: 'h' } });
  expect((await site.plan({ db: { user: 'new' } }, { packed: packs })).steps).toEqual([]);
});

test('a new item joins a list that is packed', async () => {
  const site = await openSite(SCHEMA, { '_packed/plain-1': packed({ 'app.hosts[0]': 'a' }) });
  await site.push({ hosts: ['a', 'b'] });
  expect(site.writes()).toEqual(['_packed/plain-1']);
});

test('a secret leaves no plain copy beneath the parameter that overrides it', async () => {
  const site = await openSite(SCHEMA, {
    'app/db/password': 'a',
    '_packed/plain-1': packed({ 'app.db.password': 'b' }),
  });
  await site.push({ db: { password: 'c' } });
  expect(site.stored()).toEqual({ 'app/db/password': secure('c') });
});

test.each([
  ['yml', 'app: {db: {host: new}}'],
  ['yml', 'APP_DB_HOST: new'],
  ['env', 'APP_DB_HOST=new'],
])('a flat parameter is updated in place from the %s %s', async (file, text) => {
  const site = await openSite(SCHEMA, { APP_DB_HOST: 'old' });
  await site.push(text, { file, prune: true });
  expect(site.stored()).toEqual({ APP_DB_HOST: 'new' });
});

test('a flat name of the file is stored nested, which every layer reads', async () => {
  const site = await openSite(SCHEMA);
  await site.push('APP_DB_PASSWORD: p');
  expect(site.stored()).toEqual({ 'app/db/password': secure('p') });
});

test('a flat name stays flat when it is packed, since a placeholder may read it', async () => {
  const site = await openSite(SCHEMA, { APP_DB_HOST: 'h' });
  await site.push({ db: { host: 'h' } }, { packed: true });
  expect(site.stored()).toEqual({ '_packed/plain-1': packed({ APP_DB_HOST: 'h' }) });
});

test('a flat name that loses and that nothing reads is left by a push that changes nothing, and goes when packed', async () => {
  const site = await openSite(SCHEMA, { 'app/db/host': 'old', app_db_host: 'older' });
  expect((await site.plan({ db: { host: 'old' } })).steps).toEqual([]);
  await site.push({ db: { host: 'old' } }, { packed: true });
  expect(Object.keys(site.stored())).toEqual(['_packed/plain-1']);
});
