import { expect, test } from 'vitest';
import * as z from 'zod';
import { openSite, packed } from '../support/site.js';

const SCHEMA = z.object({ note: z.string().optional(), hosts: z.array(z.string()).optional() });

test('an older copy of a value never shows while the value is being deleted', async () => {
  const site = await openSite(SCHEMA, { 'app/note': 'current', '_packed/plain-1': packed({ 'app.note': 'older' }) });
  await site.push({ hosts: ['a'] }, { prune: true });
  expect(site.writes()).toEqual(['app/hosts/0', '_packed/plain-1', 'app/note']);
});

test('a single parameter is deleted only after its document is stored', async () => {
  const site = await openSite(SCHEMA, { 'app/note': 'n' });
  await site.push({ note: 'n' }, { packed: true });
  expect(site.writes()).toEqual(['_packed/plain-1', 'app/note']);
});

test('a list that was one text is deleted only after all its items are stored', async () => {
  const site = await openSite(SCHEMA, { 'app/hosts': 'a,b' });
  await site.push({ hosts: ['c', 'd'] });
  expect(site.writes()).toEqual(['app/hosts/0', 'app/hosts/1', 'app/hosts']);
});

test('a list shrinks from its end', async () => {
  const site = await openSite(
    SCHEMA,
    Object.fromEntries([...'abcdefghijk'].map((host, n) => [`app/hosts/${n}`, host])),
  );
  await site.push({ hosts: [...'abcdefgh'] });
  expect(site.writes()).toEqual(['app/hosts/10', 'app/hosts/9', 'app/hosts/8']);
});

test('a value is stored before the placeholder that reads it', async () => {
  const site = await openSite(SCHEMA, { 'app/note': 'a' });
  await site.push('app: {note: "${host}"}\nhost: b');
  expect(site.writes()).toEqual(['host', 'app/note']);
});
