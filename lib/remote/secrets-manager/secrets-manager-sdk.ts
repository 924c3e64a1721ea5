import { GetSecretValueCommand, SecretsManagerClient } from '@aws-sdk/client-secrets-manager';
import type { Sdk } from '../aws/transport.js';

export const createClient: Sdk['createClient'] = (config) => new SecretsManagerClient(config);

export const send: Sdk['send'] = (client, { input }, abortSignal) =>
  (client as SecretsManagerClient).send(new GetSecretValueCommand(input as never), { abortSignal });
