import { GetObjectCommand, S3Client } from '@aws-sdk/client-s3';
import { GetParametersCommand, SSMClient } from '@aws-sdk/client-ssm';
import { GetCallerIdentityCommand, STSClient } from '@aws-sdk/client-sts';
import { expect, test } from 'vitest';
import { localSsm } from '../../support/fixtures.js';

test("SSM's references to secrets answer as AWS does", async () => {
  const ssm = await localSsm();
  ssm.putSecret('binary', Uint8Array.of(1));
  ssm.putSecret('locked', 'x', { denied: true });
  const reference = (name) => `/aws/reference/secretsmanager/${name}`;
  const get = (...names) =>
    new SSMClient().send(new GetParametersCommand({ Names: names.map(reference), WithDecryption: true }));
  const arn = 'arn:aws:secretsmanager:us-east-1:000000000000:secret:binary-AbCdEf';
  const { Parameters, InvalidParameters } = await get('binary', 'none', arn);
  expect(Parameters.map(({ ARN, Value }) => [ARN, Value])).toEqual([[arn, undefined]]);
  expect(InvalidParameters).toEqual([reference('none'), reference(arn)]);
  await expect(get('locked')).rejects.toMatchObject({ name: 'ValidationException', message: /dependency service/ });
});

test('an S3 object can be read, conditionally too, and faults have the names that S3 gives them', async () => {
  const ssm = await localSsm();
  const client = new S3Client({ forcePathStyle: true, maxAttempts: 1 });
  const get = (input) => client.send(new GetObjectCommand({ Bucket: 'bucket', Key: 'a/b c', ...input }));
  await expect(get()).rejects.toMatchObject({ name: 'NoSuchKey' });
  ssm.putObject('bucket', 'a/b c', 'é');
  const { Body, ETag } = await get();
  expect(await Body.transformToString()).toBe('é');
  await expect(get({ IfNoneMatch: ETag })).rejects.toMatchObject({ $metadata: { httpStatusCode: 304 } });
  ssm.inject({ kind: 'throttle' });
  await expect(get()).rejects.toMatchObject({ name: 'SlowDown' });
});

test('STS names the account, whatever faults there are, and is not counted as a request', async () => {
  const ssm = await localSsm();
  ssm.inject({ kind: 'denied' });
  expect((await new STSClient().send(new GetCallerIdentityCommand())).Account).toBe('000000000000');
  expect(ssm.requests).toEqual([]);
});
