import { expect, test } from 'vitest';
import * as z from 'zod';
import { secret } from '../../../lib/index.js';
import { openSite, packed, secure } from './support/site.js';

const SCHEMA = z.object({
  note: z.string().optional(),
  password: secret().optional(),
  hosts: z.array(z.string()).optional(),
});

test('a restore brings back deleted values with their names and types, and deletes later ones', async () => {
  const earlier = {
    'app/Note': '[secret]',
    'app/password': secure('${p}'),
    'app/hosts': { value: 'a,b', type: 'StringList' },
    '_packed/plain-1': packed({ other: '' }),
  };
  const site = await openSite(SCHEMA, earlier);
  const restore = site.parameters;
  await site.push('later: x', { prune: true });
  await site.push({ restore });
  expect(site.stored()).toEqual(earlier);
});

test('a restore never turns a SecureString back into a String', async () => {
  const site = await openSite(SCHEMA, { 'app/note': 'old' });
  const restore = site.parameters;
  site.put('app/note', secure('new'));
  await site.push({ restore });
  expect(site.stored()).toEqual({ 'app/note': secure('old') });
});

test('a restore replaces a damaged document, but not one of a later format', async () => {
  const site = await openSite(SCHEMA, { '_packed/plain-1': packed({ 'app.note': 'n' }) });
  const restore = site.parameters;
  site.put('_packed/plain-1', '{"stagebind":2}');
  await expect(site.plan({ restore })).rejects.toThrow('upgrade stagebind');
  site.put('_packed/plain-1', '{"stagebind":1,"values":[[');
  await expect(site.plan({ note: 'm' })).rejects.toThrow('is not a packed document');
  expect((await site.push({ restore })).failure).toBeUndefined();
  expect(await site.bound()).toEqual({ note: 'n' });
});

test('a restore writes a list from its start, even while the config is not valid', async () => {
  const site = await openSite(z.object({ hosts: z.array(z.string()) }), { 'app/hosts/0': 'a', 'app/hosts/1': 'b' });
  const restore = site.parameters;
  site.reset([]);
  await site.push({ restore });
  expect(site.writes()).toEqual(['app/hosts/0', 'app/hosts/1']);
});
