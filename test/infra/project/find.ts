import { vi } from 'vitest';
import { findDeployment } from '../../../infra/project/find-deployment.js';
import { folder } from '../../support/fixtures.js';

/** With no framework in reach, so that all is resolved here or not at all. */
export function find(files, flags = {}) {
  vi.stubEnv('PATH', '');
  const warnings = [];
  const root = folder(typeof files === 'string' ? { 'serverless.yml': files } : files);
  return { ...findDeployment(root, flags, (message) => warnings.push(message)), warnings };
}
