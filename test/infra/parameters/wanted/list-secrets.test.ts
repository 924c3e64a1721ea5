import { expect, test } from 'vitest';
import * as z from 'zod';
import { secret } from '../../../../lib/index.js';
import { openSite, secure } from '../support/site.js';

const partner = z.object({
  name: z.string().optional(),
  url: z.string().optional(),
  region: z.string().optional(),
  token: secret().optional(),
  note: z.string().optional(),
  spares: z.array(secret()).optional(),
  keys: z.array(z.object({ id: z.string(), value: secret() })).optional(),
});
const SCHEMA = z.object({ partners: z.array(partner).optional(), tokens: z.array(secret()).optional() });
const MASK = '[secret]';
const UNCLEAR = /not clear whether it is the stored.*pull --reveal/s;

async function siteWith(values) {
  const site = await openSite(SCHEMA);
  await site.push(values);
  site.reset(site.parameters);
  return site;
}

const [a, b, c] = [...'abc'].map((letter) => ({ url: `https://${letter}`, region: 'eu', token: `token-${letter}` }));
const without = ({ token: _, ...item }) => item;

test('deleting the first item of a pulled list leaves each of the others with its own secret', async () => {
  const site = await siteWith({ partners: [a, b, c] });
  const { app } = await site.pull();
  await site.push({ partners: app.partners.slice(1) });
  for (const { partners } of await site.boundAfterEachWrite())
    expect([
      [a, b, c],
      [b, c],
    ]).toContainEqual(partners);
  expect((await site.bound()).partners).toEqual([b, c]);
});

test.each([
  ['swapped', [without(b), without(a)], [b, a]],
  ['pushed back by a new one', [c, without(a), without(b)], [c, a, b]],
  ['given another field', [{ ...without(b), note: 'n' }, without(a)], [{ ...b, note: 'n' }, a]],
  ['joined by one that has no secret', [without(c), without(a), without(b)], [without(c), a, b]],
])('items that are %s keep their secrets', async (_, inFile, expected) => {
  const site = await siteWith({ partners: [a, b] });
  await site.push({ partners: inFile });
  expect((await site.bound()).partners).toEqual(expected);
});

test('an item with a name keeps its secret when its URL changes', async () => {
  const site = await siteWith({ partners: [{ name: 'a', ...a }] });
  await site.push({ partners: [{ name: 'a', url: 'https://new' }] });
  expect((await site.bound()).partners).toEqual([{ name: 'a', url: 'https://new', token: a.token }]);
});

const named = [
  { name: 'a', ...a },
  { name: 'b', ...b },
];

test.each([
  ['has a new URL and no name', [a], [without(c)]],
  ['has a new URL and a masked secret', [a, b], [{ ...c, token: MASK }, without(b)]],
  ['is renamed', named, [{ ...without(named[0]), name: 'z' }, without(named[1])]],
  ['has a new region and no name', [a], [{ url: a.url, region: 'us' }]],
  ['is one of two that look the same', [a, { ...a, token: 'other' }], [without(a)]],
  ['appears twice', [a], [without(a), without(a)]],
])('an item that %s is refused, with a way to go on', async (_, stored, inFile) => {
  const site = await siteWith({ partners: stored });
  await expect(site.plan({ partners: inFile })).rejects.toThrow(UNCLEAR);
});

test('in a list of secrets, masks keep their order as long as none is missing', async () => {
  const site = await siteWith({ tokens: ['x', 'y'] });
  await expect(site.plan({ tokens: [MASK, 'z'] })).rejects.toThrow(UNCLEAR);
  await site.push({ tokens: ['z', MASK, MASK] });
  expect((await site.bound()).tokens).toEqual(['z', 'x', 'y']);
  expect((await site.plan({ tokens: ['z', MASK, MASK] })).steps).toEqual([]);
});

test('secrets in nested lists follow both their items', async () => {
  const keys = [
    { id: '1', value: 'one' },
    { id: '2', value: 'two' },
  ];
  const site = await siteWith({ partners: [a, { ...named[1], keys, spares: ['s'] }] });
  await site.push({ partners: [{ ...without(named[1]), keys: [{ id: '2' }] }] });
  expect((await site.bound()).partners).toEqual([{ ...named[1], keys: [keys[1]], spares: ['s'] }]);
});

test('a pruned push keeps only the secrets that it masks', async () => {
  const site = await siteWith({ partners: [a, b] });
  await site.push({ partners: [{ ...b, token: MASK }, without(a)] }, { prune: true });
  expect((await site.bound()).partners).toEqual([b, without(a)]);
});

test.each([false, true])('a SecureString of a plain field stays one when it moves (revealed: %s)', async (reveal) => {
  const site = await openSite(SCHEMA, {
    'app/partners/0/url': 'a',
    'app/partners/1/url': 'b',
    'app/partners/1/note': secure('n'),
  });
  await site.push({ partners: (await site.pull(reveal)).app.partners.slice(1) });
  expect(site.stored()).toEqual({ 'app/partners/0/url': 'b', 'app/partners/0/note': secure('n') });
});

test('a second run finishes a push that stored only the secrets of its first item', async () => {
  const site = await openSite(SCHEMA, { 'app/partners/0/token': secure(a.token) });
  await site.push({ partners: [a, without(b)] });
  expect((await site.bound()).partners).toEqual([a, without(b)]);
});
