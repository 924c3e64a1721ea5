import { expect, test } from 'vitest';
import * as z from 'zod';
import { LEASE, lockText } from '../../../../infra/parameters/lock-record.js';
import { isLock, openSite, PATH } from '../support/site.js';

const NOTES = z.record(z.string(), z.string());
const killed =
  (where) =>
  ({ name, send, die }) => {
    const reply = send();
    return isLock(name) ? reply : die(where);
  };

test('a push that was killed on this machine holds nobody up', async () => {
  const site = await openSite(NOTES);
  await site.push({ a: '1', b: '1' }, { onWrite: killed('here') });
  expect((await site.push({ a: '1', b: '1' })).took).toBeLessThan(1000);
  expect(site.stored()).toEqual({ 'app/a': '1', 'app/b': '1' });
});

test('a push that was killed elsewhere holds others up until its lock lapses', async () => {
  const site = await openSite(NOTES);
  await site.push({ a: '1', b: '1' }, { onWrite: killed('elsewhere') });
  const { took, said } = await site.push({ b: '2' });
  expect(Math.abs(took - LEASE)).toBeLessThan(1000);
  expect(said[0]).toMatch(/^Waiting for a push from /);
  expect(site.stored()).toEqual({ 'app/a': '1', 'app/b': '2' });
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
  site.put('_packed/lock-1', lockText({ state: 'running', host: 'ci' }));
  setBack();
  const onWrite = ({ send }) => {
    const reply = send();
    setBack();
    return reply;
  };
  expect((await site.push({ a: '1' }, { onWrite })).took).toBeGreaterThan(LEASE - 1000);
  expect([...site.store.parameters.keys()]).toEqual([`${PATH}app/a`]);
});
