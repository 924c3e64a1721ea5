import { expect, test } from 'vitest';
import * as z from 'zod';
import { secret } from '../../../lib/index.js';
import { openSite, secure } from './support/site.js';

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
