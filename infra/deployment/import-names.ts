// What the layer notes of each import, so that a function can tell which to load, and under what name.
import { maySet, namesRead } from '../../lib/binding/names-read.js';
import { Chain } from '../../lib/chain/chain.js';
import { localSources } from '../../lib/environment/local-sources.js';
import { Snapshot } from '../../lib/environment/snapshot.js';
import { type FileSet, isImport } from '../../lib/files/file-set.js';
import type { RemoteLocation } from '../../lib/remote/remote-source.js';
import type { Manifest } from '../../lib/runtime/manifest.js';
import { normalizeEnvPrefix } from '../../lib/sources/variables.js';
import type { Configs } from './schema-module.js';

/** The variables that can fill in the name of an import. One `isNeeded` if the import has no name without it. */
export function importVariables({ files, envPrefix }: Manifest): { name: string; isNeeded: boolean }[] {
  const placeholders = files.entries.filter(isImport).flatMap(({ variables = {} }) => Object.entries(variables));
  const prefixes = [...new Set(['', normalizeEnvPrefix(envPrefix)])];
  return placeholders.flatMap(([name, built]) =>
    prefixes.map((prefix) => ({ name: prefix + name, isNeeded: built === null })),
  );
}

/** For `leastPrivilege`: notes on each import the configs that may read it. */
export function withReaders(files: FileSet, { definitions, options: { defaults, overrides } }: Configs): FileSet {
  const { above, below } = localSources({ env: {}, defaults, overrides });
  const documents = files.entries.flatMap((entry) => (isImport(entry) ? [] : entry));
  const snapshot = new Snapshot(new Chain([...above, ...documents, ...below]), files);
  const read = [...definitions].map(([config, each]) => ({
    config,
    names: namesRead(snapshot.read(each), snapshot.chain),
  }));
  const readersOf = (location: RemoteLocation) =>
    read.filter(({ names }) => names.some((name) => maySet(location, name))).map(({ config }) => config);
  const entries = files.entries.map((entry) => (isImport(entry) ? { ...entry, readBy: readersOf(entry) } : entry));
  return { ...files, entries };
}
