import { CreateSecretCommand, SecretsManagerClient } from '@aws-sdk/client-secrets-manager';
import { PutParameterCommand, SSMClient } from '@aws-sdk/client-ssm';
import { expect, onTestFinished, vi } from 'vitest';
import { startProxy } from './proxy.js';

export const [ACCOUNT, REGION] = ['123456789012', 'us-east-1'];

/** An empty account whose IAM is enforced. moto keeps the data, and this keeps what decides access to it. */
export async function enforcingAccount(moto) {
  await moto.reset();
  for (const [name, value] of Object.entries(moto.env)) vi.stubEnv(name, value);
  const account = {
    id: ACCOUNT,
    root: `arn:aws:iam::${ACCOUNT}:root`,
    roles: new Map(),
    buckets: new Map(),
    parameterKeys: new Map(),
    exports: new Map(),
    secrets: [],
    requests: [],
    denials: [],
    faults: [],
    ssm: new SSMClient({}),

    addRole(name) {
      const role = { name, arn: `arn:aws:iam::${ACCOUNT}:role/${name}`, policies: new Map() };
      account.roles.set(name, role);
      return role;
    },

    async put(Name, Value, { Type = 'String', key } = {}) {
      account.parameterKeys.set(Name, key);
      await account.ssm.send(new PutParameterCommand({ Name, Value, Type, Overwrite: true }));
    },

    /** `owner` may be another account, which then needs a `policy` on the secret. */
    async addSecret(name, value, { key, policy, owner = ACCOUNT } = {}) {
      const client = new SecretsManagerClient({});
      const asOwner = (next) => (args) => {
        args.request.headers['x-moto-account-id'] = owner;
        return next(args);
      };
      client.middlewareStack.add(asOwner, { step: 'build' });
      const { ARN: arn } = await client.send(
        new CreateSecretCommand({ Name: name, SecretString: JSON.stringify(value) }),
      );
      account.secrets.push({ name, arn, key, policy });
      return arn;
    },
  };
  const proxy = await startProxy(account, moto);
  onTestFinished(() => {
    proxy.close();
    proxy.closeAllConnections();
    expect(account.faults).toEqual([]);
  });
  return Object.assign(account, { endpoint: `http://127.0.0.1:${proxy.address().port}` });
}
