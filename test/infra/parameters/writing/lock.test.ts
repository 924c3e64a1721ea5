import { expect, test } from 'vitest';
import * as z from 'zod';
import { LEASE, lockText } from '../../../../lib/remote/ssm/lock.js';
import { awsError, isLock, openSite, PATH, packed } from '../support/site.js';

const NOTES = z.record(z.string(), z.string());
const deny = () => Promise.reject(awsError('AccessDeniedException'));

test.each([
  ['a strict object', z.strictObject({ a: z.string().optional() })],
  ['a map', NOTES],
])('a function sees nothing of a lock, with %s at the root', async (_, schema) => {
  const site = await openSite(schema, { a: '1' }, { prefix: '' });
  await site.push({ a: '2' });
  expect(await site.boundAfterEachWrite()).toEqual([{ a: '1' }, { a: '2' }, { a: '2' }]);
});

test('no two pushes use one name for their locks, since a deleted name must rest', async () => {
  const site = await openSite(NOTES);
  for (const a of ['1', '2', '1']) await site.push({ a });
  expect(new Set(site.history.map(({ name }) => name).filter(isLock)).size).toBe(3);
});

test('a push whose first value is refused leaves nothing', async () => {
  const site = await openSite(NOTES);
  await site.push({ a: '1' }, { onWrite: ({ name, send }) => (isLock(name) ? send() : deny()) });
  expect(site.stored()).toEqual({});
});

test('a lock that cannot be deleted neither fails its push nor unsettles the path', async () => {
  const site = await openSite(NOTES);
  const { failure, said } = await site.push(
    { a: '1' },
    { onWrite: ({ input, send }) => (input.Names ? deny() : send()) },
  );
  expect([failure, said.at(-1)]).toEqual([undefined, expect.stringContaining('Could not delete')]);
  expect(site.pushStates()).toEqual(['finished']);
});

function asleepAfterFirstValue(site) {
  let hasSlept = false;
  return async ({ name, send }) => {
    const reply = send();
    if (isLock(name) || hasSlept) return reply;
    hasSlept = true;
    await site.time.sleep(3 * LEASE);
    return reply;
  };
}

const TWO_DOCUMENTS = {
  '_packed/plain-1': packed({ 'app.a': '1' }),
  '_packed/plain-2': packed({ 'app.b': '1', 'app.c': '1' }),
};

test('a push that was suspended does not write over the one that took its turn', async () => {
  const site = await openSite(NOTES, TWO_DOCUMENTS);
  const [suspended, other] = await Promise.all([
    site.push({ a: '2', b: '2' }, { onWrite: asleepAfterFirstValue(site) }),
    site.push({ c: '2' }, { atPrompt: () => site.time.sleep(1000) }),
  ]);
  expect([suspended.failure.conflict, other.failure]).toEqual([true, undefined]);
  expect(await site.bound()).toEqual({ a: '2', b: '1', c: '2' });
});

test('a push that was killed holds others up until its lock lapses', async () => {
  const site = await openSite(NOTES);
  await site.push({ a: '1', b: '1' }, { onWrite: ({ name, send, die }) => send() && (isLock(name) ? {} : die()) });
  const { took, said } = await site.push({ a: '1', b: '1' });
  expect(Math.abs(took - LEASE)).toBeLessThan(1000);
  expect(said[0]).toMatch(/^Waiting for a push from /);
  expect(site.stored()).toEqual({ 'app/a': '1', 'app/b': '1' });
});

test('a push that goes on for too long is a conflict for one that waits', async () => {
  const site = await openSite(NOTES);
  const many = Object.fromEntries(Array.from({ length: 60 }, (_, n) => [`t${n}`, 'v']));
  const slow = site.push(many, { latency: () => 3000 });
  const late = site.push({ b: '1' }, { atPrompt: () => site.time.sleep(15_000) });
  expect((await late).failure).toMatchObject({ conflict: true, cause: expect.stringContaining('is still running') });
  expect((await slow).failure).toBeUndefined();
});

test("a lock's age is judged by SSM's clock, though ours is minutes ahead", async () => {
  const site = await openSite(NOTES);
  const setBack = () => {
    for (const each of site.parameters.filter(({ LastModifiedDate }) => LastModifiedDate * 1000 >= site.time.now - 1))
      site.store.parameters.set(each.Name, { ...each, LastModifiedDate: each.LastModifiedDate - 240 });
  };
  site.put('_packed/lock-1', lockText({ state: 'running', host: 'ci', versions: {} }));
  setBack();
  const onWrite = ({ send }) => {
    const reply = send();
    setBack();
    return reply;
  };
  expect((await site.push({ a: '1' }, { onWrite })).took).toBeGreaterThan(LEASE - 1000);
  expect([...site.store.parameters.keys()]).toEqual([`${PATH}app/a`]);
});
