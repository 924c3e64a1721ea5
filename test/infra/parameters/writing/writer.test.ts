import { expect, test } from 'vitest';
import * as z from 'zod';
import { secret } from '../../../../lib/index.js';
import { awsError, isLock, openSite, PATH } from '../support/site.js';

const NOTES = z.record(z.string(), z.string());
const onValues = (intercept) => (write) => (isLock(write.name) ? write.send() : intercept(write));

test('a String that SSM will not turn into a SecureString is left as it is', async () => {
  const site = await openSite(z.object({ password: secret() }), { 'app/password': 'live' });
  const onWrite = onValues(() => Promise.reject(awsError('HierarchyTypeMismatchException')));
  const outcome = await site.push({ password: 'new' }, { onWrite });
  expect(outcome).toMatchObject({ written: [], deleted: [], failure: { cause: expect.stringContaining('--packed') } });
  expect(site.stored()).toEqual({ 'app/password': 'live' });
});

test('a push succeeds only once its values can be read', async () => {
  const site = await openSite(NOTES, { 'app/a': '1' });
  site.lag = 2000;
  const { failure, took } = await site.push({ a: '2' });
  expect(failure).toBeUndefined();
  expect(took).toBeGreaterThan(2 * site.lag);
});

test('a write that SSM accepts but does not keep is a failure, and nothing is deleted for it', async () => {
  const site = await openSite(NOTES, { 'app/a': '1' });
  const onWrite = onValues(({ input, send }) => (input.Name ? { Version: 1 } : send()));
  const { failure } = await site.push({ a: '1' }, { packed: true, onWrite });
  expect(failure).toMatchObject({
    parameter: `${PATH}_packed/plain-1`,
    cause: expect.stringContaining('not read back'),
  });
  expect(site.stored()['app/a']).toBe('1');
});

const afterEdit = (site, name) =>
  onValues(({ send }) => {
    site.put(name, 'theirs');
    return send();
  });

test('a write that lands on top of an edit in the console says where that edit is', async () => {
  const site = await openSite(NOTES, { 'app/a': '1' });
  const { failure } = await site.push({ a: '2' }, { onWrite: afterEdit(site, 'app/a') });
  expect(failure).toMatchObject({ conflict: true, cause: expect.stringContaining('theirs is version 2') });
});

test('a parameter that someone creates first is not overwritten', async () => {
  const site = await openSite(NOTES);
  const { failure } = await site.push({ a: '2' }, { onWrite: afterEdit(site, 'app/a') });
  expect([failure.conflict, site.stored()['app/a']]).toEqual([true, 'theirs']);
});

test('a parameter that someone edits during the push is not deleted', async () => {
  const site = await openSite(NOTES, { 'app/b': '1' });
  const { failure } = await site.push({ a: '2' }, { prune: true, onWrite: afterEdit(site, 'app/b') });
  expect([failure.conflict, site.stored()['app/b']]).toEqual([true, 'theirs']);
});
