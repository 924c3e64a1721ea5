import { expect, test } from 'vitest';
import { LEASE, lockName, lockText, pushesIn, withoutLocks } from '../../../../lib/remote/ssm/lock.js';

const PATH = '/config/shop/dev/';
const NOW = 1_800_000_000_000;
const value = { Name: `${PATH}app/port`, Value: '1', Type: 'String', Version: 2 };
const lock = (state, age = 0, versions = { 'app/port': 1 }) => ({
  Name: lockName(PATH, state),
  Value: lockText({ state, versions }),
  Type: 'String',
  LastModifiedDate: new Date(NOW - age),
});

test.each([
  ['a fresh lock', lock('running', LEASE - 1), 'running'],
  ['a lock that has lapsed', lock('running', LEASE + 1), 'stopped'],
  ['the mark of a failed push', lock('stopped'), 'stopped'],
  ['a push that died before its first write', lock('running', LEASE + 1, { 'app/port': 2, 'app/new': 0 }), 'abandoned'],
  ['a push that died after a delete', lock('running', LEASE + 1, { 'app/port': 2, 'app/old': 1 }), 'stopped'],
  ['a lock that could not be deleted', lock('finished'), 'finished'],
])('%s has its state', (_, parameter, state) => {
  expect(pushesIn([value, parameter], NOW)).toMatchObject([{ path: PATH, state }]);
  expect(withoutLocks([value, parameter])).toEqual([value]);
});

test.each([
  '{"stagebind":1,"values":[],"lock":1,"state":"running","host":"ci","machine":"0a1b","pid":7}',
  '{"stagebind":1,"values":[],"lock":2,"state":"running","user":"ada","host":"ci","startedAt":1799999999000,"names":["app.port"],"moreNames":0,"versions":{"app/port":1}}',
])('the stored lock %s is understood', (Value) => {
  const stored = { Name: `${PATH}_packed/lock-5f3a`, Value, Type: 'String', LastModifiedDate: NOW / 1000 };
  expect(pushesIn([value, stored], NOW)).toMatchObject([{ state: 'running', record: { host: 'ci' } }]);
  expect(pushesIn([value, stored], NOW + 2 * LEASE)).toMatchObject([{ state: 'stopped' }]);
});

test('a parameter that only has the name of a lock is not one', () => {
  const others = ['{"stagebind":1,"values":[[["a"],"b"]],"lock":1}', 'text', 'null'].map((Value) => ({
    ...lock('running'),
    Value,
  }));
  expect(withoutLocks(others)).toEqual(others);
});
