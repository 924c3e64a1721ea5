// Keeps config out of the functions' zips, and then makes sure of it.
import { existsSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { codeInZip, inspectCode, usesStagebind } from '../check/function-code.js';
import { type ConfigFiles, escapeGlob } from '../deployment/config-files.js';
import { moduleName } from '../deployment/deployment.js';
import { localEnvOf } from '../deployment/local-env.js';
import type { Host } from './host.js';
import { layerZipPath } from './layer-zip.js';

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

export function inspectZips(host: Host, { ofOtherStages }: ConfigFiles, functionNames: readonly string[]): void {
  const { deployment, functions } = host;
  const { package: packaging, layers = {} } = host.serverless.service;
  const zipAt = (artifact: string | undefined) =>
    artifact && existsSync(resolve(host.root, artifact)) ? [resolve(host.root, artifact)] : [];
  const zipOf = (name: string) => zipAt(functions[name]?.package?.artifact ?? packaging.artifact);

  for (const name of host.nodeFunctionsWithoutLayer.filter((each) => functionNames.includes(each))) {
    if (!zipOf(name).some((zip) => usesStagebind(deployment, codeInZip(zip), functions[name]?.handler ?? ''))) continue;
    const hints = ['add it to custom.stagebind.functions'];
    host.warn([{ name: `functions.${name}`, message: 'uses stagebind but has no layer', hints }]);
  }

  const withLayer = deployment.consumers.flatMap(({ name }) => zipOf(name));
  const otherLayers = Object.values(layers)
    .flatMap((layer) => zipAt(layer.package?.artifact))
    .filter((zip) => zip !== layerZipPath(host));
  const howToLeaveOut = (path: string) => `to leave it out, add '!${path}' to package.patterns`;
  for (const zip of new Set([...functionNames.flatMap(zipOf), ...otherLayers])) {
    const context = { label: basename(zip), hasLayer: withLayer.includes(zip), ofOtherStages, howToLeaveOut };
    host.warn(inspectCode(deployment, codeInZip(zip), context));
  }
}
