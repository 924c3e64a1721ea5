import { expect, test } from 'vitest';
import { changesBetween } from '../../../../infra/mirror/history/changes.js';
import { serializePacked } from '../../../../lib/remote/ssm/packed.js';

const single = (name, Value, Type = 'String') => ({ Name: `/p/${name}`, Value, Type });
const packed = (name, values) => single(`_packed/${name}`, serializePacked(values));
const changes = (before, after) =>
  changesBetween({ '/p/': before }, { '/p/': after }).map(({ action, name }) => `${action} ${name}`);

test('a new text or type is a change', () => {
  const before = [single('a', '1'), single('b', '1'), single('c', '1'), single('d', '1')];
  const after = [single('a', '1'), single('b', '2'), single('c', '1', 'SecureString'), single('e', '1')];
  expect(changes(before, after)).toEqual(['update /p/b', 'update /p/c', 'delete /p/d', 'create /p/e']);
});

test('packed values are named one by one, and moving between documents changes nothing', () => {
  const [host, port] = [[['db', 'host'], 'h'], (text) => [['db', 'port'], text]];
  const before = [packed('plain-1', [host, port('1')])];
  expect(changes(before, [packed('plain-1', [port('2')]), packed('plain-2', [host])])).toEqual([
    'update /p/db.port (packed)',
  ]);
});

test('a damaged packed document is named as a whole', () => {
  expect(changes([], [single('_packed/plain-1', '{')])).toEqual(['create /p/_packed/plain-1']);
});
