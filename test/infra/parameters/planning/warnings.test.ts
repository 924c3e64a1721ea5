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

async function warningsOf(stored, values, flags) {
  const { warnings } = await (await openSite(SCHEMA, stored)).plan(values, flags);
  return warnings.map(({ name, message }) => `${name}: ${message}`).join('\n');
}

test('a secret that stays in clear inside a stored text should be rotated', async () => {
  expect(await warningsOf({ 'app/db': '{"pw":"old"}' }, { db: { pw: 'new' } })).toContain(
    'app.db.pw: was stored as plain text',
  );
});

test('a variable that names one item says that the secrets of the others will go', async () => {
  const stored = { 'app/keys/0': secure('a'), 'app/keys/1': secure('b') };
  expect(await warningsOf(stored, 'APP_KEYS_0=new', { file: 'env' })).toContain(
    'app.keys[1]: is a secret, and will be deleted',
  );
});

test('a value that only a flat name holds says which layers will not bind it', async () => {
  expect(await warningsOf({ APP_DB_HOST: 'a' }, { db: { host: 'b' } })).toContain(
    'app.db.host: is stored under a flat name',
  );
  expect(await warningsOf({ APP_DB_HOST: 'a', 'app/db/host': 'a' }, { db: { host: 'b' } })).toBe('');
});

test('a reference that a .env file could not fill in is named, and a $ in a password is not', async () => {
  const site = await openSite(z.object({ a: secret(), b: secret(), c: secret() }));
  const { warnings } = await site.plan('APP_A=pa$word\nAPP_B=pg://$DB_USER@h\nAPP_C=${APP_A|url}', { file: 'env' });
  expect(warnings.map(({ name }) => name)).toEqual(['app.b', 'app.c']);
});
