import { SSMClient } from '@aws-sdk/client-ssm';
import { expect, test, vi } from 'vitest';
import * as z from 'zod';
import { configure, defineConfig } from '../../../../lib/index.js';
import { configError, folder, load, localSsm } from '../../../support/fixtures.js';
import { scopeOf, usedSdk } from '../both-transports.js';

test('a client that is given is the one used', async () => {
  const ssm = await localSsm({ parameters: { '/p/a': '1' } });
  const client = new SSMClient({ endpoint: ssm.endpoint, region: 'eu-west-1' });
  expect((await load({}, { ssm: { paths: ['/p'], client, transport: 'lean' } })).get('a')).toBe('1');
  expect(ssm.requests[0].headers.authorization).toContain('/eu-west-1/ssm/');
});

test("other regions and services are read with the given client's credentials", async () => {
  const ssm = await localSsm({ parameters: { '/a': '1' } });
  ssm.putSecret('b', '2');
  const client = new SSMClient({ region: 'eu-west-1', credentials: { accessKeyId: 'mine', secretAccessKey: 'x' } });
  const imports = [
    'aws-parameterstore:arn:aws:ssm:eu-north-1:111122223333:parameter/a',
    'aws-secretsmanager:arn:aws:secretsmanager:eu-west-1:111122223333:secret:b',
  ];
  await load(`spring.config.import: ${imports}`, { ssm: { client } });
  expect(ssm.requests.map(scopeOf).sort()).toEqual(['eu-north-1/ssm', 'eu-west-1/secretsmanager']);
  for (const { headers } of ssm.requests) expect(headers.authorization).toContain('Credential=mine/');
});

test('the SDK takes over by itself', async () => {
  const ssm = await localSsm();
  vi.stubEnv('AWS_REGION', 'cn-north-1');
  await load({}, { ssm: { paths: ['/p'], transport: 'lean' } });
  expect(ssm.requests.map(usedSdk)).toEqual([true]);
});

test('an unexpected error of the SDK is not retried, is not blamed on the network, and is the cause', async () => {
  const thrown = new TypeError('x is not a function');
  const client = { send: vi.fn().mockRejectedValue(thrown) };
  configure({ dir: folder(), ssm: { paths: ['/p'], client } });
  const error = await configError(defineConfig('app', z.object({})).get());
  expect(error.message).toMatch(/the SDK threw TypeError: x is not a function\n.*fit together$/);
  expect(error.cause).toBe(thrown);
  expect(client.send).toHaveBeenCalledOnce();
});
