import type { RemoteLocation, RemoteSource } from './remote-source.js';
import { secretsManager } from './secrets-manager/source.js';
import { parameterStore } from './ssm/source.js';

export const REMOTE_SOURCES: Record<RemoteLocation['kind'], RemoteSource> = {
  path: parameterStore,
  secret: secretsManager,
};
