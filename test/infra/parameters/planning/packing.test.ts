import { expect, test } from 'vitest';
import * as z from 'zod';
import { secret } from '../../../../lib/index.js';
import { awsError, isLock, openSite, packed, secure } from '../support/site.js';

const VAULT = z.record(z.string(), secret());
const NOTES = z.record(z.string(), z.string());
const text = (letter, bytes) => letter.repeat(bytes);

function failingAt(number) {
  let seen = 0;
  return ({ name, send }) =>
    !isLock(name) && ++seen >= number ? Promise.reject(awsError('AccessDeniedException')) : send();
}

test('a value that moves to another document outlives a failure of the second write', async () => {
  const site = await openSite(VAULT);
  const c = text('c', 1700);
  await site.push({ a: text('a', 2400), b: text('b', 1700), c }, { packed: true });
  const next = { a: text('A', 1700), b: text('B', 3200), d: text('D', 700) };
  expect((await site.push(next, { packed: true, onWrite: failingAt(2) })).failure).toBeDefined();
  expect((await site.bound()).c).toBe(c);
  expect((await site.push(next, { packed: true })).failure).toBeUndefined();
  expect(await site.bound()).toEqual({ ...next, c });
});

test.each(['secure-1', 'secure-9'])(
  'a key that outgrows %s changes at the same write as its certificate',
  async (name) => {
    const old = { cert: text('c', 1500), key: text('k', 1500) };
    const next = { cert: text('C', 1500), key: text('K', 3000) };
    const site = await openSite(VAULT, {
      [`_packed/${name}`]: secure(packed({ 'app.cert': old.cert, 'app.key': old.key })),
    });
    await site.push(next);
    for (const config of await site.boundAfterEachWrite()) expect([old, next]).toContainEqual(config);
    expect(await site.bound()).toEqual(next);
    expect(site.parameters).toHaveLength(2);
  },
);

test('a value that does not change makes room for those that do', async () => {
  const site = await openSite(NOTES, {
    '_packed/plain-1': packed({ 'app.a': 'a', 'app.b': 'b', 'app.c': text('c', 3000) }),
  });
  await site.push({ a: text('A', 1000), b: text('B', 1000) });
  expect(site.writes()).toEqual(['_packed/plain-2', '_packed/plain-1']);
  expect(site.stored()['_packed/plain-2']).toBe(packed({ 'app.c': text('c', 3000) }));
});

test('new values go into one document if they fit in one', async () => {
  const site = await openSite(NOTES, { '_packed/plain-1': packed({ 'app.a': text('a', 2000) }) });
  await site.push({ b: text('b', 1500), c: text('c', 1500) }, { packed: true });
  expect(site.writes()).toEqual(['_packed/plain-2']);
});

test('a packed value that becomes a secret leaves the plain document', async () => {
  const site = await openSite(VAULT, { '_packed/plain-1': packed({ 'app.a': 'a' }) });
  await site.push({ a: 'a' });
  expect(site.writes()).toEqual(['_packed/secure-1', '_packed/plain-1']);
  expect(site.stored()).toEqual({ '_packed/secure-1': secure(packed({ 'app.a': 'a' })) });
});

test('a document that is advanced already keeps its size without the flag', async () => {
  const site = await openSite(NOTES, { '_packed/plain-1': packed({ 'app.a': text('a', 6000), 'app.b': 'b' }) });
  await site.push({ b: 'B' });
  expect(site.stored()).toEqual({ '_packed/plain-1': packed({ 'app.a': text('a', 6000), 'app.b': 'B' }) });
});
