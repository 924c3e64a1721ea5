import { jsonProtocol } from '../aws/json-protocol.js';
import type { Service } from '../aws/transport.js';

export const SECRETS_MANAGER: Service = {
  title: 'Secrets Manager',
  id: 'secretsmanager',
  endpointVariable: 'AWS_ENDPOINT_URL_SECRETS_MANAGER',
  loadSdk: () => import('./secrets-manager-sdk.js'),
  ...jsonProtocol('secretsmanager'),
};
