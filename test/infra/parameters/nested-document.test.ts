import { expect, test } from 'vitest';
import * as z from 'zod';
import { secret } from '../../../lib/index.js';
import { openSite, secure } from './support/site.js';

const SCHEMA = z.object({
  db: z.object({ host: z.string(), password: secret() }).optional(),
  hosts: z.array(z.string()).optional(),
});

test('flat names come out as the fields that they set, and push back with no change', async () => {
  const site = await openSite(SCHEMA, { APP_DB_HOST: 'h', app_db_password: secure('p'), OTHER_THING: 'x' });
  expect(await site.pull()).toEqual({ app: { db: { host: 'h' } }, OTHER_THING: 'x' });
  expect((await site.plan(JSON.stringify(await site.pull(true)), { prune: true })).steps).toEqual([]);
});

test('a secret field is hidden under a flat name too', async () => {
  const site = await openSite(SCHEMA, { APP_DB_HOST: 'h', APP_DB_PASSWORD: 'MARKER' });
  expect(await site.pull()).toEqual({ app: { db: { host: 'h' } } });
});

test('of two spellings, the one that binds is printed', async () => {
  const site = await openSite(SCHEMA, { 'app/db/host': 'nested', app_db_host: 'flat' });
  expect(await site.pull()).toEqual({ app: { db: { host: 'nested' } } });
});

test('items that a text of their list hides are left out', async () => {
  const site = await openSite(SCHEMA, { 'app/hosts': 'a,b', 'app/hosts/0': 'old' });
  expect(await site.pull()).toEqual({ app: { hosts: 'a,b' } });
});
