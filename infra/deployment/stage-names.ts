import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { Chain } from '../../lib/chain/chain.js';
import { valuesUnder } from '../../lib/chain/cursor.js';
import { issuesOf } from '../../lib/errors/config-error.js';
import { readSources } from '../../lib/files/file-reader.js';
import { formatOf } from '../../lib/formats/formats.js';
import { controlCursor, controlGroups } from '../../lib/profiles/control-keys.js';
import type { Source } from '../../lib/sources/source.js';
import { configDir, type Deployment } from './deployment.js';

/** Every profile that the files name, and which of them are stages: those that no group or include brings in. */
export async function profileNames(deployment: Deployment): Promise<{ all: string[]; stages: string[] }> {
  const dir = configDir(deployment);
  const named = new Set<string>();
  const base: Source[] = [];
  for (const file of existsSync(dir) ? readdirSync(dir) : []) {
    const match = /^application(?:-(.+))?\.(ya?ml|properties|json)$/i.exec(file);
    const format = formatOf(file);
    if (match?.[1]) named.add(match[1]);
    else if (match && format) base.push(...(await readSources(join(dir, file), format, file)));
  }
  const wordsIn = (key: string, own = false) =>
    controlCursor(base, key)
      .flatMap(({ node }) => (own ? (node.property ?? []) : valuesUnder(node)))
      .flatMap(({ text }) => (text.includes('${') ? [] : (text.match(/[^\s,()&|!]+/g) ?? [])));
  const groups = groupsIn(base);
  for (const name of [...wordsIn('config.activate.on-profile'), ...wordsIn('profiles', true), ...groups.keys()])
    named.add(name);
  const members = [...groups.values()].flat().map(({ text }) => text);
  const parts = new Set([
    'default',
    ...members,
    ...wordsIn('profiles.include'),
    ...(deployment.settings.profiles ?? []),
  ]);
  const all = [...named].sort();
  return { all, stages: all.filter((name) => !parts.has(name)) };
}

/** A group's placeholder may name a variable, which only loading a stage can resolve. */
function groupsIn(sources: readonly Source[]): ReturnType<typeof controlGroups> {
  try {
    return controlGroups(sources, new Chain(sources));
  } catch (error) {
    if (issuesOf(error).every(({ code }) => code === 'placeholder')) return new Map();
    throw error;
  }
}
