import * as sdk from '@aws-sdk/client-ssm';
import { expect, test } from 'vitest';
import { localSsm } from '../../support/fixtures.js';

async function setUp(parameters = {}) {
  await localSsm({ parameters });
  const client = new sdk.SSMClient({ maxAttempts: 1 });
  return (action, input) => client.send(new sdk[`${action}Command`](input));
}

test('parameters can be put, read and deleted', async () => {
  const send = await setUp();
  const put = { Name: '/a/b', Value: 'one', Type: 'SecureString' };
  expect((await send('PutParameter', put)).Version).toBe(1);
  expect((await send('PutParameter', { Name: '/a/b', Value: 'two', Overwrite: true })).Version).toBe(2);
  expect((await send('GetParameter', { Name: '/a/b' })).Parameter.Value).not.toBe('two');
  expect(await send('GetParameters', { Names: ['/a/b', '/c'], WithDecryption: true })).toMatchObject({
    Parameters: [{ Value: 'two', Type: 'SecureString', LastModifiedDate: expect.any(Date) }],
    InvalidParameters: ['/c'],
  });
  await send('PutParameter', { ...put, Name: '/a/c' });
  await send('DeleteParameter', { Name: '/a/c' });
  expect(await send('DeleteParameters', { Names: ['/a/b', '/a/c'] })).toMatchObject({
    DeletedParameters: ['/a/b'],
    InvalidParameters: ['/a/c'],
  });
});

test('a listing has ten parameters a page, and is recursive only when asked', async () => {
  const send = await setUp({
    '/p/deep/x': '1',
    '/pp': '1',
    ...Object.fromEntries(Array.from({ length: 11 }, (_, n) => [`/p/${n}`, '1'])),
  });
  const first = await send('GetParametersByPath', { Path: '/p' });
  const rest = (Recursive) => send('GetParametersByPath', { Path: '/p', NextToken: first.NextToken, Recursive });
  expect([first, await rest(false), await rest(true)].map(({ Parameters }) => Parameters.length)).toEqual([10, 1, 2]);
  expect((await send('GetParametersByPath', { Path: '/none' })).Parameters).toEqual([]);
});

const put = (input) => ['PutParameter', { Name: '/new', Value: 'v', Type: 'String', ...input }];

test.each([
  [...put({ Name: '/old' }), 'ParameterAlreadyExists'],
  [...put({ Name: '/a b' }), 'ValidationException'],
  [...put({ Name: '/aws/a' }), 'ValidationException'],
  [...put({ Name: '/a'.repeat(16) }), 'HierarchyLevelLimitExceededException'],
  [...put({ Value: '' }), 'ValidationException'],
  [...put({ Value: '{{a}}' }), 'ValidationException'],
  [...put({ Value: 'é'.repeat(2049) }), 'ValidationException'],
  [...put({ Value: 'x'.repeat(8193), Tier: 'Advanced' }), 'ValidationException'],
  ['GetParameter', { Name: '/new' }, 'ParameterNotFound'],
  ['DeleteParameter', { Name: '/new' }, 'ParameterNotFound'],
  ['GetParameters', { Names: [...'abcdefghijk'] }, 'ValidationException'],
  ['GetParametersByPath', { Path: '/', MaxResults: 11 }, 'ValidationException'],
  ['GetParametersByPath', { Path: '/', NextToken: 'x' }, 'InvalidNextToken'],
])('%s is refused as SSM would (%#)', async (action, input, name) => {
  await expect((await setUp({ '/old': '1' }))(action, input)).rejects.toMatchObject({
    name,
    $metadata: { httpStatusCode: 400 },
  });
});
