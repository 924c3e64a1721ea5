import { expect, test } from 'vitest';
import * as z from 'zod';
import { secret } from '../../../../lib/index.js';
import { isLock, openSite, PATH, secure } from '../support/site.js';

const SCHEMA = z.object({ apiUsers: z.array(z.object({ url: z.string(), token: secret() })) });
const stored = (list, urls) =>
  Object.fromEntries(
    urls.flatMap((url, n) => [
      [`app/${list}/${n}/url`, url],
      [`app/${list}/${n}/token`, secure(`t${n}`)],
    ]),
  );
const [a, b] = [
  { url: 'a', token: 't0' },
  { url: 'b', token: 't1' },
];

test.each(['api-users', 'apiUsers'])('a list stored under %s changes at one write', async (name) => {
  const site = await openSite(SCHEMA, stored(name, ['a', 'b']));
  const { plan } = await site.push({ apiUsers: [b, a] });
  expect(plan.interimLists).toEqual([`${PATH}app/${name}`]);
  for (const { apiUsers } of await site.boundAfterEachWrite())
    expect([
      [a, b],
      [b, a],
    ]).toContainEqual(apiUsers);
  expect(Object.keys(site.stored()).sort()).toEqual(Object.keys(stored(name, ['a', 'b'])).sort());
});

test('an interim list is a SecureString even where the secrets in it were stored as Strings', async () => {
  const site = await openSite(SCHEMA, {
    ...stored('api-users', ['a', 'b']),
    'app/api-users/0/token': 't0',
    'app/api-users/1/token': 't1',
  });
  const { steps } = await site.plan({ apiUsers: [{ url: 'b' }, { url: 'a' }] });
  expect(steps[0].put).toMatchObject({ Name: `${PATH}app/api-users`, Type: 'SecureString' });
});

test('one changed value takes one write', async () => {
  const site = await openSite(SCHEMA, stored('api-users', ['a', 'b']));
  await site.push({ apiUsers: [a, { ...b, token: 'new' }] });
  expect(site.writes()).toEqual(['app/api-users/1/token']);
});

test('a list with placeholders gets an interim list too, and a second run finishes it', async () => {
  const site = await openSite(SCHEMA, { ...stored('api-users', ['${host}/a', '${host}/b']), host: 'h' });
  const next = { apiUsers: [{ url: '${host}/b' }, { url: '${host}/a' }] };
  await site.push(next, { onWrite: ({ name, send, die }) => send() && (isLock(name) ? {} : die()) });
  const expected = {
    apiUsers: [
      { ...b, url: 'h/b' },
      { ...a, url: 'h/a' },
    ],
  };
  expect(await site.bound()).toEqual(expected);
  await site.push(next);
  expect(await site.bound()).toEqual(expected);
  expect(site.stored()['app/api-users/0/url']).toBe('${host}/b');
});

test('a list that is too large for an interim list does not move stored secrets, and warns of written ones', async () => {
  const urls = ['a', 'b'].map((letter) => letter.repeat(3000));
  const site = await openSite(SCHEMA, stored('api-users', urls));
  const swapped = urls.map((url) => ({ url })).reverse();
  await expect(site.plan({ apiUsers: swapped })).rejects.toThrow(/cannot be changed at one write.*pull --reveal/s);
  expect((await site.plan({ apiUsers: swapped }, { advanced: true })).risks).toEqual([]);
  const { risks } = await site.plan({ apiUsers: swapped.map((item, n) => ({ ...item, token: `t${1 - n}` })) });
  expect(risks).toMatchObject([{ name: 'app.api-users', message: expect.stringContaining('takes several writes') }]);
});

test('a second run finishes a list whose interim list hides a field that the item in that place does not have', async () => {
  const item = z.object({ url: z.string(), note: z.string().optional(), token: secret() });
  const site = await openSite(z.object({ apiUsers: z.array(item) }), {
    ...stored('api-users', ['a', 'b']),
    'app/api-users/0/note': 'n',
  });
  const next = { apiUsers: [{ url: 'b' }, { url: 'a', note: 'n' }] };
  await site.push(next, { onWrite: ({ name, send, die }) => send() && (isLock(name) ? {} : die()) });
  await site.push(next);
  expect(await site.bound()).toEqual({ apiUsers: [b, { ...a, note: 'n' }] });
});

test('an empty interim list that a stopped push left is deleted only after the items', async () => {
  const site = await openSite(SCHEMA, {});
  await site.push({ apiUsers: [a] }, { packed: true });
  site.reset([...site.parameters, { Name: `${PATH}app/api-users`, Value: '[]', Type: 'String', Version: 1 }]);
  await site.push({ apiUsers: [] }, { packed: true });
  for (const config of await site.boundAfterEachWrite()) expect(config).toEqual({ apiUsers: [] });
});
