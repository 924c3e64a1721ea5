import { expect, test } from 'vitest';
import * as z from 'zod';
import { LEASE, lockText, pushesIn } from '../../../lib/remote/ssm/lock.js';
import { awsError, isLock, openSite } from './support/site.js';

const NOTES = z.record(z.string(), z.string());
const denying =
  (end) =>
  ({ name, send }) =>
    name.endsWith(end) ? Promise.reject(awsError('AccessDeniedException')) : send();

/** A push of `a`, `b` and `c` has written only the first two. */
async function halfPushed() {
  const site = await openSite(NOTES, { 'app/a': '1', 'app/b': '1', 'app/c': '1', 'app/other': '1' });
  await site.push({ a: '2', b: '2', c: '2' }, { onWrite: denying('/c') });
  return site;
}

test('the lock of a push that stopped says who, when and which names', async () => {
  const site = await halfPushed();
  expect(pushesIn(site.parameters)).toMatchObject([
    { state: 'stopped', record: { user: 'ada', startedAt: expect.any(Number), names: ['app.a', 'app.b', 'app.c'] } },
  ]);
});

test.each([
  ['finishes it', [{ a: '2', b: '2', c: '2' }], []],
  ['undoes it', [{ a: '1', b: '1' }], []],
  ['undoes it a value at a time', [{ a: '1' }, { b: '1' }], []],
  ['changes nothing', [{ other: '1' }], ['stopped']],
  ['changes another value', [{ other: '2' }], ['stopped']],
  ['repeats only what was written', [{ a: '2', b: '2' }], ['stopped']],
  ['undoes part of it', [{ a: '1' }], ['stopped']],
])('after a push that %s, its mark is as it should be', async (_, pushes, states) => {
  const site = await halfPushed();
  for (const values of pushes) expect((await site.push(values)).failure).toBeUndefined();
  expect(site.pushStates()).toEqual(states);
});

test('a push that stops twice is finished by a third run', async () => {
  const site = await openSite(NOTES);
  const values = { a: '1', b: '1', c: '1' };
  for (const end of ['/b', '/c']) await site.push(values, { onWrite: denying(end) });
  await site.push(values);
  expect(site.pushStates()).toEqual([]);
});

test('a push that was killed before its first write is abandoned, and any push clears its lock', async () => {
  const site = await openSite(NOTES, { 'app/a': '1' });
  await site.push({ a: '2' }, { onWrite: ({ name, send, die }) => (isLock(name) ? send() : die()) });
  site.time.now += 2 * LEASE;
  site.put('app/other', 'from the console');
  expect(site.pushStates()).toEqual(['abandoned']);
  await site.push({ b: '1' });
  expect(site.pushStates()).toEqual([]);
});

test('a lock has room for a push of any size', async () => {
  const site = await openSite(NOTES);
  const values = Object.fromEntries(Array.from({ length: 300 }, (_, n) => [`a-rather-long-name-${n}`, 'v']));
  await site.push(values, { onWrite: denying('-299') });
  const [{ record, state }] = pushesIn(site.parameters);
  expect([state, record.names.length + record.moreNames]).toEqual(['stopped', 300]);
  await site.push(values);
  expect(site.pushStates()).toEqual([]);
});

test('a lock of format 1, which has no names, is cleared only by a push that repeats the last write', async () => {
  const site = await openSite(NOTES, { 'app/other': '1' });
  site.time.now += 1000;
  site.put('app/a', '2');
  site.put('_packed/lock-1', lockText({ state: 'stopped' }));
  await site.push({ other: '1' });
  expect(site.pushStates()).toEqual(['stopped']);
  await site.push({ a: '2', b: '2' });
  expect(site.pushStates()).toEqual([]);
});
