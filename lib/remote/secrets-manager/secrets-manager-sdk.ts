import type { Sdk } from '../aws/transport.js';

export function secretsManagerSdk(secrets: typeof import('@aws-sdk/client-secrets-manager')): Sdk {
  return {
    createClient: (config) => new secrets.SecretsManagerClient(config),
    send: (client, { input }, abortSignal) =>
      client.send(new secrets.GetSecretValueCommand(input as never) as never, { abortSignal } as never),
  };
}
