import { expect, test } from 'vitest';
import * as z from 'zod';
import { secret } from '../../../../lib/index.js';
import { openSite, secure } from '../support/site.js';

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

test('what a placeholder puts into a secret field is a secret, unless a plain field reads it too', async () => {
  const files = { 'config/application.yml': 'app: {url: "pg://u:${DB_PASSWORD}@${DB_HOST}", host: "${DB_HOST}"}' };
  const site = await openSite(z.object({ url: secret(), host: z.string() }), {}, { files });
  await site.push('DB_PASSWORD=MARKER\nDB_HOST=h', { file: 'env' });
  expect(site.stored()).toEqual({ DB_PASSWORD: secure('MARKER'), DB_HOST: 'h' });
  expect(await site.pull()).toEqual({ DB_HOST: 'h' });
});

test('text that a transform turns into a secret is a secret', async () => {
  const db = z
    .string()
    .transform((text) => JSON.parse(text))
    .pipe(z.object({ pw: secret() }));
  const site = await openSite(z.object({ db }));
  await site.push({ db: '{"pw":"MARKER"}' });
  expect(site.stored()).toEqual({ 'app/db': secure('{"pw":"MARKER"}') });
  expect(await site.pull()).toEqual({});
});

test('a text that replaces a SecureString is one', async () => {
  const site = await openSite(z.object({ db: z.object({ user: z.string() }) }), { 'app/db/user': secure('old') });
  await site.push({ db: '{"user":"new"}' });
  expect(site.stored()).toEqual({ 'app/db': secure('{"user":"new"}') });
});

test('a secret field may point at another value, which is then the secret', async () => {
  const site = await openSite(z.object({ password: secret() }));
  await site.push('app.password: ${shared.password}\nshared.password: MARKER');
  expect(site.stored()).toEqual({ 'app/password': '${shared.password}', 'shared/password': secure('MARKER') });
});

test('a stored String whose placeholders build a secret is neither broken nor replaced by one that would be', async () => {
  const site = await openSite(z.object({ url: secret() }), { 'app/url': 'pg://u:${PW}@h', PW: secure('p') });
  expect((await site.plan(JSON.stringify(await site.pull(true)))).steps).toEqual([]);
  await expect(site.plan({ url: 'pg://v:${PW}@h' })).rejects.toThrow('would hold its placeholders as plain text');
});

test('a part of a secret that has placeholders of its own is refused', async () => {
  const files = { 'config/application.yml': 'app.url: pg://${login}@h' };
  const site = await openSite(z.object({ url: secret() }), {}, { files });
  await expect(site.plan('login: u:${PW}\nPW: p')).rejects.toThrow('login: goes into a secret');
});

test('a password that happens to look like a placeholder is stored as it is, with a warning', async () => {
  const site = await openSite(z.object({ password: secret() }));
  const { plan } = await site.push({ password: 'a${b}' });
  expect(plan.warnings).toMatchObject([{ message: expect.stringContaining('is stored as it is written') }]);
  expect(await site.bound()).toEqual({ password: 'a${b}' });
});
