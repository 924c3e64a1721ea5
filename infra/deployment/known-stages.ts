import { fail } from '../../lib/errors/config-error.js';
import { nearest } from '../../lib/names/nearest.js';
import type { Deployment } from './deployment.js';
import { profileNames } from './stage-names.js';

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
