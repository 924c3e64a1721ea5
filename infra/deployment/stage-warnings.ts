import type { Diagnostic } from '../../lib/errors/config-error.js';
import type { Deployment } from './deployment.js';
import { meantStage, profileNames, profilesOfStage } from './stage-names.js';

export interface StageWarning extends Diagnostic {
  readonly code: 'unknown-stage' | 'other-stage';
}

/** Signs that this is not the stage that was meant. Throws if `knownStages` does not allow it. */
export async function stageWarnings(deployment: Deployment): Promise<StageWarning[]> {
  // A file that cannot be parsed is reported when the stage is loaded.
  const files = await profileNames(deployment).catch(() => ({ all: [], stages: [] }));
  const listed = deployment.settings.stages ?? [];
  return [
    ...unknownNames(deployment, [...files.all, ...listed]),
    ...pathOfOtherStage(deployment, [...files.stages, ...listed, 'dev']),
    ...profileVariables(deployment),
  ];
}

/** Any name is a stage, so a slip in one would quietly get the base files and an empty SSM path. */
function unknownNames(deployment: Deployment, known: readonly string[]): StageWarning[] {
  const names = deployment.settings.knownStages ? profilesOfStage(deployment) : [deployment.stage];
  return names.flatMap((name) => {
    const meant = known.includes(name) ? undefined : meantStage(name, known);
    if (!meant) return [];
    return { code: 'unknown-stage', name, message: 'no file names this stage', hints: [`did you mean ${meant}?`] };
  });
}

/** `${self:provider.stage}` ignores --stage, and so gives every stage the path of the default one. */
function pathOfOtherStage(deployment: Deployment, stages: readonly string[]): StageWarning[] {
  const { stage, settings } = deployment;
  const path = settings.ssm ? settings.ssm.paths?.at(-1) : undefined;
  const names = (name: string) => `-${path?.replace(/[/_.]/g, '-')}-`.includes(`-${name.replace(/[_.]/g, '-')}-`);
  const other = stages.find(names);
  if (!path || !other || [stage, ...profilesOfStage(deployment)].some(names)) return [];
  const message = `is the SSM path of stage ${stage}, but is named for ${other}`;
  const hints = ['in serverless.yml the stage is ${sls:stage}; ${self:provider.stage} ignores --stage'];
  return [{ code: 'other-stage', name: path, message, hints }];
}

function profileVariables(deployment: Deployment): StageWarning[] {
  const { stage, consumers, settings } = deployment;
  const variables = [deployment, ...consumers].flatMap(({ environment }) => Object.entries(environment));
  const isInEffect = (profile: string) => [stage, ...(settings.profiles ?? [])].includes(profile.trim());
  const ignored = variables.filter(
    ([name, value]) =>
      /(STAGEBIND|SPRING)_PROFILES_ACTIVE$/.test(name) &&
      typeof value === 'string' &&
      !value.split(',').every(isInEffect),
  );
  return [...new Set(ignored.map(([name]) => name))].map((name) => ({
    code: 'other-stage',
    name,
    message: `has no effect: the layer holds the files of stage ${stage}`,
    hints: ['add profiles with the setting `profiles`'],
  }));
}
