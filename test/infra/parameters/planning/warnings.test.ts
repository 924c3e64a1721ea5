import { expect, test } from 'vitest';
import * as z from 'zod';
import { secret } from '../../../../lib/index.js';
import { USERS } from '../support/project.js';
import { openSite, PATH, packed, secure } from '../support/site.js';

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
    'app.keys[1]: is a secret, which will be deleted',
  );
});

test('a value that only a flat name holds says which layers will not bind it', async () => {
  expect(await warningsOf({ APP_DB_HOST: 'a' }, { db: { host: 'b' } })).toContain(
    'app.db.host: is stored under a flat name',
  );
  expect(await warningsOf({ APP_DB_HOST: 'a', 'app/db/host': 'a' }, { db: { host: 'b' } })).not.toContain('flat name');
});

test('a reference that a .env file could not fill in is named, and a $ in a password is not', async () => {
  const site = await openSite(z.object({ a: secret(), b: secret(), c: secret() }));
  const { warnings } = await site.plan('APP_A=pa$word\nAPP_B=pg://$DB_USER@h\nAPP_C=${APP_A|url}', { file: 'env' });
  expect(warnings.map(({ name }) => name)).toEqual(['app.b', 'app.c']);
});

test.each([
  ['a flat name', { APP_DB_HOST: 'older' }, 'APP_DB_HOST'],
  ['another spelling', { 'app/db/Host': 'older' }, 'app/db/Host'],
  ['a packed copy', { '_packed/plain-1': packed({ 'app.db.host': 'older' }) }, '_packed/plain-1'],
  ['a JSON text', { 'app/db': '{"host":"older"}' }, 'app/db'],
])('only the form that wins is written, with a warning of %s', async (_, other, name) => {
  const site = await openSite(SCHEMA, { 'app/db/host': 'old', ...other });
  const { plan } = await site.push({ db: { host: 'new' } });
  expect(site.stored()).toEqual({ 'app/db/host': 'new', ...other });
  expect(plan.warnings.filter((warning) => warning.name === 'app.db.host')).toMatchObject([
    { message: expect.stringContaining(`${PATH}${name},`) },
  ]);
});

test.each([
  ['pruned', { 'app/db/pw': secure('p'), 'app/db/host': 'h' }, { db: { user: 'u' } }, { prune: true }, ['app.db.pw']],
  ['pruned from a text', { 'app/db': secure('{"pw":"p"}') }, { db: '{"user":"u"}' }, { prune: true }, ['app.db']],
  ['dropped with its item', USERS, { users: [{ name: 'b' }] }, {}, ['app.users[0].key']],
  ['overwritten by that of another item', USERS, { users: [{ name: 'b', key: 'B' }] }, {}, ['app.users[0].key']],
  ['moved with its item', USERS, { users: [{ name: 'b' }, { name: 'a' }] }, {}, []],
  ['rotated', { 'app/db/pw': secure('p') }, { db: { pw: 'q' } }, { prune: true }, []],
  ['moved into a text', { 'app/db/pw': secure('p') }, { db: '{"pw":"p"}' }, {}, []],
])('a secret that is %s draws its warnings', async (_, stored, values, flags, names) => {
  const { warnings } = await (await openSite(SCHEMA, stored)).plan(values, flags);
  expect(warnings.filter(({ message }) => message.includes('will be deleted')).map(({ name }) => name)).toEqual(names);
});

test('deleting a value that the working tree does not read warns of the deployed code', async () => {
  const warnings = await warningsOf({ 'app/db-host': 'h', 'app/db/user': 'u' }, { db: { host: 'h' } }, { prune: true });
  expect(warnings).toBe(
    'app.db-host: will be deleted. The working tree does not read it, but the deployed functions may',
  );
});
