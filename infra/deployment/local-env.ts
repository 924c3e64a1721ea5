import { existsSync, realpathSync } from 'node:fs';
import { join, relative } from 'node:path';
import { fail } from '../../lib/errors/config-error.js';
import type { LocalEnv } from '../../lib/files/local-env.js';
import { configDir, type Deployment } from './deployment.js';

export function localEnvOf(deployment: Deployment): LocalEnv {
  const path = join(configDir(deployment), 'local.env');
  return { path, label: relative(deployment.root, path).replaceAll('\\', '/') };
}

export function isLocalEnv(deployment: Deployment, file: string): boolean {
  const { path } = localEnvOf(deployment);
  return existsSync(path) && existsSync(file) && realpathSync(file) === realpathSync(path);
}

/** Whatever a stage imports goes into its layer. */
export function refuseImportOfLocalEnv(deployment: Deployment, filePaths: readonly string[]): void {
  if (!filePaths.some((file) => isLocalEnv(deployment, file))) return;
  fail({
    code: 'import',
    name: localEnvOf(deployment).label,
    message: "is imported, which would put one person's values and secrets into the layer",
    hints: ['remove the import, since local runs read this file by themselves; or rename a file that is meant for all'],
  });
}
