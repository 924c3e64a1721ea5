// The remote sources against moto, which is not our own idea of AWS.
import { CreateSecretCommand, DeleteSecretCommand, SecretsManagerClient } from '@aws-sdk/client-secrets-manager';
import { GetParameterCommand, PutParameterCommand, SSMClient } from '@aws-sdk/client-ssm';
import { beforeAll, beforeEach, describe, expect, test, vi } from 'vitest';
import { loadersFor, TRANSPORTS } from '../lib/remote/both-transports.js';
import { configError } from '../support/fixtures.js';
import { startMoto } from '../support/moto.js';

let moto;
beforeAll(async () => {
  moto = await startMoto();
  return moto.close;
});
beforeEach(async () => {
  await moto.reset();
  for (const [name, value] of Object.entries(moto.env)) vi.stubEnv(name, value);
});

async function createSecret(region, input) {
  return (await new SecretsManagerClient({ region }).send(new CreateSecretCommand(input))).ARN;
}

async function putParameter(region, Name, Value) {
  const client = new SSMClient({ region });
  await client.send(new PutParameterCommand({ Name, Value, Type: 'SecureString' }));
  return (await client.send(new GetParameterCommand({ Name }))).Parameter.ARN;
}

describe.each(TRANSPORTS)('the %s transport', (transport) => {
  const { importing } = loadersFor(transport);

  test('one parameter is imported by its name', async () => {
    await putParameter('us-east-1', '/shared/app', 'a: 1');
    expect((await importing('aws-parameterstore:/shared/app?extension=yaml')).get('a')).toBe('1');
  });

  test('a parameter in another region is imported by its ARN', async () => {
    await putParameter('us-east-1', '/shared/a', 'here');
    const arn = await putParameter('eu-west-1', '/shared/a', 'there');
    expect((await importing(`aws-parameterstore:${arn}`)).get('a')).toBe('there');
  });

  test('parameters and secrets are imported whole under chosen names', async () => {
    await putParameter('us-east-1', '/shared/a', 'one');
    await putParameter('us-east-1', 'plain', 'two');
    await createSecret('us-east-1', { Name: 'prod/json', SecretString: '{"a": 1}' });
    const parameters = await importing('optional:aws-parameterstore:/shared/a?as=ONE;plain?as=x.two;/gone?as=a');
    expect(parameters.resolve('${ONE} ${x.two} ${a}')).toBe('one two file');
    expect((await importing('aws-secretsmanager:prod/json?as=WHOLE')).resolve('${WHOLE} ${a}')).toBe('{"a": 1} file');
  });

  test('a secret is imported by its name through SSM, and from another region by its ARN', async () => {
    await createSecret('us-east-1', { Name: 'prod/a', SecretString: '{"a": "here"}' });
    const arn = await createSecret('eu-west-1', { Name: 'prod/a', SecretString: '{there' });
    expect((await importing('aws-secretsmanager:prod/a')).get('a')).toBe('here');
    expect((await importing(`aws-secretsmanager:${arn}`)).get('a')).toBe('{there');
  });

  test('a missing secret is an error, unless it is optional', async () => {
    expect((await configError(importing('aws-secretsmanager:none'))).message).toContain('does not exist');
    expect((await importing('optional:aws-secretsmanager:none')).get('a')).toBe('file');
  });

  test('a binary secret and a deleted one each have their own message', async () => {
    const arn = await createSecret('us-east-1', { Name: 'binary', SecretBinary: Uint8Array.of(0, 255) });
    expect((await configError(importing(`aws-secretsmanager:${arn}`))).message).toContain('is a binary secret');
    await new SecretsManagerClient().send(new DeleteSecretCommand({ SecretId: arn }));
    expect((await configError(importing(`aws-secretsmanager:${arn}`))).message).toContain('does not exist');
  });
});
