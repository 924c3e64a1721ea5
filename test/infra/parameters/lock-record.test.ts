import { expect, test } from 'vitest';
import { LEASE, lockName, lockText, pushState, withoutLocks } from '../../../infra/parameters/lock-record.js';

const PATH = '/config/shop/dev/';
const NOW = 1_800_000_000_000;
const value = { Name: `${PATH}app/port`, Value: '1', Type: 'String' };
const lock = (state, age = 0) => ({
  Name: lockName(PATH, state),
  Value: lockText({ state }),
  Type: 'String',
  LastModifiedDate: new Date(NOW - age),
});

test.each([
  ['no lock', [], 'settled'],
  ['a fresh lock', [lock('running', LEASE - 1)], 'running'],
  ['a lock that has lapsed', [lock('running', LEASE + 1)], 'stopped'],
  ['the mark of a failed push', [lock('stopped')], 'stopped'],
  ['a push that follows a failed one', [lock('stopped'), lock('running')], 'running'],
  ['a lock that could not be deleted', [lock('finished')], 'settled'],
])('a path with %s has its state', (_, locks, state) => {
  expect(pushState(PATH, [value, ...locks], NOW)).toBe(state);
  expect(withoutLocks(PATH, [value, ...locks])).toEqual([value]);
});

test('a lock of format 1 is still understood', () => {
  const Value = '{"stagebind":1,"values":[],"lock":1,"state":"running","host":"ci","machine":"0a1b","pid":7}';
  const stored = { Name: `${PATH}_packed/lock-5f3a`, Value, Type: 'String', LastModifiedDate: NOW / 1000 };
  expect(pushState(PATH, [stored], NOW)).toBe('running');
});

test('a parameter that only has the name of a lock is not one', () => {
  const others = ['{"stagebind":1,"values":[[["a"],"b"]],"lock":1}', 'text', 'null'].map((Value) => ({
    ...lock('running'),
    Value,
  }));
  expect(withoutLocks(PATH, others)).toEqual(others);
});
