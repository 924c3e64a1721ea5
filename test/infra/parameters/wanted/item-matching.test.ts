import { expect, test } from 'vitest';
import { matchItems } from '../../../../infra/parameters/wanted/item-matching.js';

const itemOf = (fields) => ({ visible: new Map(Object.entries(fields)), secrets: new Map() });

/** For each item of the file, the index of the stored item that it is, or -1. */
function match(inFile, stored) {
  const [items, olds] = [inFile.map(itemOf), stored.map(itemOf)];
  const { pairs } = matchItems(items, olds, () => true);
  return items.map((item) => olds.indexOf(pairs.get(item)));
}

test('an id outweighs a name', () => {
  expect(
    match(
      [
        { id: '1', name: 'new' },
        { id: '3', name: 'b' },
      ],
      [
        { id: '1', name: 'a' },
        { id: '2', name: 'b' },
      ],
    ),
  ).toEqual([0, -1]);
});

test('without an id or a name, only numbers and switches may change', () => {
  const old = { host: 'h', team: 'a', tenant: '1', timeout: '5s', active: 'true' };
  expect(match([{ ...old, timeout: '9s', active: 'false' }], [old])).toEqual([0]);
  for (const change of [{ team: 'b' }, { tenant: '2' }, { timeout: 'https://b' }])
    expect(match([{ ...old, ...change }], [old])).toEqual([-1]);
});

test('an item may gain fields, but one that has only numbers must keep them all', () => {
  expect(match([{ tier: 'gold', limit: '1' }], [{ tier: 'gold' }])).toEqual([0]);
  expect(match([{ shard: '1', limit: '1' }], [{ shard: '1', limit: '2' }])).toEqual([-1]);
});

test('a URL that two stored items share tells nothing', () => {
  const stored = [
    { url: 'u', env: 'a' },
    { url: 'u', env: 'b' },
  ];
  expect(match([stored[0], { url: 'u', env: 'c' }], stored)).toEqual([0, -1]);
});

test('the ids in a nested list say nothing about the item around it', () => {
  expect(match([{ name: 'a', 'keys.0.id': '1' }], [{ name: 'a' }, { name: 'b', 'keys.0.id': '1' }])).toEqual([0]);
});
