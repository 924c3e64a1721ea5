import { after } from '../after.js';
import { jsonProtocol } from '../aws/json-protocol.js';
import type { Service } from '../aws/transport.js';
import { secretsManagerSdk } from './secrets-manager-sdk.js';

export const SECRETS_MANAGER: Service = {
  title: 'Secrets Manager',
  id: 'secretsmanager',
  endpointVariable: 'AWS_ENDPOINT_URL_SECRETS_MANAGER',
  loadSdk: () => after(import('@aws-sdk/client-secrets-manager'), secretsManagerSdk),
  ...jsonProtocol('secretsmanager'),
};
