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

test('without an id or a name, nothing that was there may change', () => {
  const old = { merchant: '1001', currency: 'EUR', active: 'true', 'shops.0': 's' };
  for (const change of [{ merchant: '2002' }, { active: 'false' }, { 'shops.0': 't' }])
    expect(match([{ ...old, ...change }], [old])).toEqual([-1]);
  expect(match([{ currency: 'EUR' }], [old])).toEqual([-1]);
});

test('an item may gain fields', () => {
  expect(match([{ tier: 'gold', limit: '1' }], [{ tier: 'gold' }])).toEqual([0]);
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
