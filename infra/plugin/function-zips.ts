import { type ConfigFiles, escapeGlob } from '../deployment/config-files.js';
import { moduleName } from '../deployment/deployment.js';
import { localEnvOf } from '../deployment/local-env.js';
import type { Host } from './host.js';

/** Otherwise every function's zip would hold the files of every stage. */
export function excludeConfigFiles(host: Host, { patterns, unreadStages }: ConfigFiles): void {
  const { deployment } = host;
  const message = "has a file that cannot be read, so what it imports may go into the functions' zips";
  host.warn(unreadStages.map((name) => ({ name: `stage ${name}`, message, hints: ['run `stagebind check`'] })));

  const exclude = (globs: readonly string[]) => globs.map((glob) => `!${glob}`);
  // The last matching pattern wins: the user's own may bring a config file back, but never these.
  const never = exclude([`${escapeGlob(localEnvOf(deployment).label)}*`, `node_modules/${moduleName(deployment)}/**`]);
  const { package: packaging } = host.serverless.service;
  packaging.patterns = [...exclude([...patterns, '.stagebind/**']), ...(packaging.patterns ?? []), ...never];
  for (const definition of Object.values(host.functions)) definition.package?.patterns?.push(...never);
}
