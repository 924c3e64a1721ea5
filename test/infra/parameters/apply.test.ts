import { expect, test } from 'vitest';
import * as z from 'zod';
import { isLock, openSite, packed } from './support/site.js';

const NOTES = z.record(z.string(), z.string());
const DOCUMENT = { '_packed/plain-1': packed({ 'app.a': '1', 'app.b': '1' }) };

test('two pushes at once to different keys of one document both land', async () => {
  const site = await openSite(NOTES, DOCUMENT);
  const outcomes = await Promise.all([site.push({ a: '2' }), site.push({ b: '2' })]);
  expect(outcomes.map(({ failure }) => failure)).toEqual([undefined, undefined]);
  expect(await site.bound()).toEqual({ a: '2', b: '2' });
});

test('of two pushes at once to one key, one lands and the other reports a conflict', async () => {
  const site = await openSite(NOTES, DOCUMENT);
  const outcomes = await Promise.all(['x', 'y'].map(async (a) => ({ a, ...(await site.push({ a })) })));
  expect(outcomes.flatMap(({ failure }) => failure ?? [])).toMatchObject([{ parameter: 'app.a', conflict: true }]);
  expect((await site.bound()).a).toBe(outcomes.find(({ failure }) => !failure).a);
});

test('an edit to another key of the document while the prompt waits is kept', async () => {
  const site = await openSite(NOTES, DOCUMENT);
  await site.push(
    { a: '2' },
    { atPrompt: () => site.put('_packed/plain-1', packed({ 'app.a': '1', 'app.b': 'theirs' })) },
  );
  expect(await site.bound()).toEqual({ a: '2', b: 'theirs' });
});

test.each([
  ['overrides a pushed value', 'app/a', { a: '2' }, {}],
  ['changes a value that the plan called unchanged', 'app/b', { a: '2', b: '1' }, {}],
  ['adds a value that the plan did not say it would prune', 'app/c', { a: '2' }, { prune: true }],
])('an edit while the prompt waits that %s is a conflict', async (_, name, values, flags) => {
  const site = await openSite(NOTES, DOCUMENT);
  const { failure } = await site.push(values, { ...flags, atPrompt: () => site.put(name, 'theirs') });
  expect(failure).toMatchObject({ conflict: true, parameter: name.replace('/', '.') });
  expect(site.stored()).toEqual({ ...DOCUMENT, [name]: 'theirs' });
});

test('an edit while the prompt waits that would make the result invalid is a conflict', async () => {
  const range = z.object({ min: z.int(), max: z.int() }).refine(({ min, max }) => min <= max);
  const site = await openSite(range, { 'app/min': '1', 'app/max': '9' });
  const { failure } = await site.push({ min: 5 }, { atPrompt: () => site.put('app/max', '2') });
  expect([failure.conflict, await site.bound()]).toEqual([true, { min: 1, max: 2 }]);
});

test('a push does not succeed if an edit during it shadows its value', async () => {
  const site = await openSite(NOTES, DOCUMENT);
  const onWrite = ({ name, send }) => {
    if (!isLock(name)) site.put('app/a', 'theirs');
    return send();
  };
  expect((await site.push({ a: '2' }, { onWrite })).failure).toMatchObject({ parameter: 'app.a', conflict: true });
});

test('an interrupted push stops between two writes, and holds nobody up', async () => {
  const site = await openSite(NOTES);
  const controller = new AbortController();
  const onWrite = ({ name, send }) => {
    if (!isLock(name)) controller.abort();
    return send();
  };
  const { failure, written } = await site.push({ a: '1', b: '1' }, { onWrite, signal: controller.signal });
  expect([failure.cause, written.length]).toEqual(['interrupted', 1]);
  expect(Object.values(site.stored())).toContainEqual(expect.stringContaining('"state":"stopped"'));
});
