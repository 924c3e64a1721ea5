import { existsSync, readFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { unzipSync } from 'fflate';
import { fail } from '../../lib/errors/config-error.js';
import { configFilesOf, escapeGlob } from '../deployment/config-files.js';
import { moduleName } from '../deployment/deployment.js';
import { localEnvOf } from '../deployment/local-env.js';
import type { Configs } from '../deployment/schema-module.js';
import type { Host } from './host.js';

const DOTENV = /^\.env(\..+|-.+)?$|\.env$/i;
const TEMPLATE = /\b(example|sample|template|dist)\b/i;

/** Otherwise every function's zip would hold the files of every stage. */
export async function excludeConfigFiles(host: Host, configs: Configs): Promise<void> {
  const { deployment } = host;
  const { patterns, unreadStages } = await configFilesOf(deployment, configs);
  const message = "has a file that cannot be read, so what it imports may go into the functions' zips";
  host.warn(unreadStages.map((name) => ({ name: `stage ${name}`, message, hints: ['run `stagebind check`'] })));

  const exclude = (globs: readonly string[]) => globs.map((glob) => `!${glob}`);
  // The last matching pattern wins: the user's own may bring a config file back, but never these.
  const never = exclude([escapeGlob(localEnvOf(deployment).label), `node_modules/${moduleName(deployment)}/**`]);
  const { package: packaging } = host.serverless.service;
  packaging.patterns = [...exclude([...patterns, '.stagebind/**']), ...(packaging.patterns ?? []), ...never];
  for (const definition of Object.values(host.functions)) definition.package?.patterns?.push(...never);
}

/** Looks into the finished zips, since each bundler has its own rules for what goes in. */
export function inspectZips(host: Host, functionNames = Object.keys(host.functions)): void {
  const { package: packaging, layers = {} } = host.serverless.service;
  const artifacts = [
    ...functionNames.map((name) => host.functions[name]?.package?.artifact ?? packaging.artifact),
    ...Object.values(layers).map((layer) => layer.package?.artifact),
  ];
  const zips = new Set(artifacts.flatMap((artifact) => (artifact ? resolve(host.root, artifact) : [])));
  const localEnv = localEnvOf(host.deployment);
  const personal = existsSync(localEnv.path) ? readFileSync(localEnv.path) : undefined;

  for (const zip of [...zips].filter(existsSync)) {
    for (const [name, bytes] of dotenvFilesIn(zip)) {
      const where = join(basename(zip), name);
      if (personal?.length && basename(name) === 'local.env' && personal.equals(bytes)) {
        const message = "holds one person's values and secrets, and must not be deployed";
        fail({ code: 'option', name: localEnv.label, message, origin: where, hints: ['leave it out of that zip'] });
      }
      const hints = [`if it holds secrets, add '!${name}' to package.patterns`];
      host.warn([
        { name, message: `goes into ${basename(zip)}, where anyone who can read the code can read it`, hints },
      ]);
    }
  }
}

function dotenvFilesIn(zip: string): [string, Uint8Array][] {
  const isDotenv = ({ name }: { name: string }) =>
    DOTENV.test(basename(name)) && !TEMPLATE.test(basename(name)) && !name.includes('node_modules/');
  return Object.entries(unzipSync(readFileSync(zip), { filter: isDotenv }));
}
