import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { Chain } from '../../lib/chain/chain.js';
import { valuesUnder } from '../../lib/chain/cursor.js';
import { fail, issuesOf } from '../../lib/errors/config-error.js';
import { readSources } from '../../lib/files/file-reader.js';
import { formatOf } from '../../lib/formats/formats.js';
import { nearest } from '../../lib/names/nearest.js';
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

/** The `knownStages` setting, as patterns with the profiles that each brings in. */
function patternsOf({ settings }: Deployment): [pattern: string, profiles: string[]][] {
  return (settings.knownStages ?? []).flatMap((entry): [string, string[]][] => {
    if (typeof entry === 'string') return [[entry, []]];
    return Object.entries(entry).map(([pattern, profiles]) => [pattern, [profiles].flat()]);
  });
}

function matches(pattern: string, stage: string): boolean {
  const literalParts = pattern.split('*').map((part) => part.replace(/\W/g, '\\$&'));
  return new RegExp(`^${literalParts.join('.*')}$`).test(stage);
}

/** The profiles that the first matching pattern of `knownStages` brings in. Throws if the stage matches none. */
export function profilesOfStage(deployment: Deployment): string[] {
  const { stage, settings } = deployment;
  if (!settings.knownStages) return [];
  const patterns = patternsOf(deployment);
  const match = patterns.find(([pattern]) => matches(pattern, stage));
  if (match) return match[1];
  const names = patterns.map(([pattern]) => pattern);
  const meant = meantStage(stage, names);
  const hints = [...(meant ? [`did you mean ${meant}?`] : []), `knownStages has ${names.join(', ')}`];
  return fail({ code: 'profile', name: stage, message: 'is not a known stage', hints });
}

/** The stages to check when none is named. A pattern has no SSM path of its own, so it counts only offline. */
export async function stagesToCheck(deployment: Deployment, offline: boolean): Promise<string[]> {
  const { stages, knownStages } = deployment.settings;
  if (stages) return stages;
  if (knownStages) {
    const patterns = patternsOf(deployment).map(([pattern]) => pattern);
    return patterns.filter((pattern) => offline || !pattern.includes('*')).map((each) => each.replaceAll('*', 'any'));
  }
  const found = (await profileNames(deployment)).stages;
  return found.length > 0 ? found : [deployment.stage];
}

/** The known name that `stage` most likely stands for: `prod` for `prd` or `production`. */
export function meantStage(stage: string, known: readonly string[]): string | undefined {
  const isLongForm = (long: string, short: string) => /^[a-z]+$/i.test(long) && long.startsWith(short);
  return nearest(stage, known, String) ?? known.find((name) => isLongForm(stage, name) || isLongForm(name, stage));
}
