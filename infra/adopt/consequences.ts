// What a move needs of the settings, and what it cannot prove.

import type { Diagnostic } from '../../lib/errors/config-error.js';
import { ignoredByGit } from '../check/warnings/files.js';
import { readKeysOf } from '../deployment/keys.js';
import type { Plan } from './plan.js';
import { type AdoptedFunction, type Project, type StoredPiece, storedIn, textOf } from './variables.js';

export interface Consequences {
  readonly settings: Record<string, unknown>;
  readonly warnings: Diagnostic[];
  readonly hasImports: boolean;
}

/** `isFirstRun`: no function has loaded this config before. */
export function consequencesOf({ stages, otherDotenvs }: Project, { moves }: Plan, isFirstRun: boolean): Consequences {
  const own = stages[0]?.deployment.settings ?? {};
  const functions = stages.flatMap((stage) => stage.functions);
  const withLayer = functions.filter(({ withoutLayer }) => !withoutLayer);
  const stored = moves.flatMap(({ name }) =>
    stages.flatMap(({ traces }) => [traces.get(name) ?? []].flat().flatMap(storedIn)),
  );
  const settings: Consequences['settings'] = {};
  const warnings: Diagnostic[] = [];

  if (functions.some(({ needsExcluding }) => needsExcluding) && !own.functions) settings.functions = namesOf(withLayer);
  const keys = [...new Set(stored.flatMap(({ stored: { key } }) => (key && !key.includes('alias/') ? key : [])))];
  if (keys.some((key) => !readKeysOf(own).includes(key)))
    settings.decryptKeys = [...new Set([own.decryptKeys ?? [], keys].flat())];
  warnings.push(...unknownKeys(stored), ...fromIgnoredFiles(stages, moves));

  const perStage = moves.filter(({ shared }) => !shared);
  const names = stages.map(({ deployment }) => deployment.stage);
  // A stage that lacks a required value fails by itself.
  const areOptional = perStage.length > 0 && perStage.every(({ isOptional }) => isOptional);
  if (areOptional && !own.knownStages) settings.knownStages = names;
  if (perStage.length > 0) {
    const outcome = areOptional && own.knownStages ? 'will run without' : 'will not deploy, for lack of';
    const message = `${outcome} ${perStage.map(({ name }) => name).join(', ')}`;
    const hints = [
      `if you have one, adopt it along with these; a later one needs a file application-<stage>.yml${settings.knownStages ? ', and a place in knownStages' : ''}`,
    ];
    warnings.push({ name: `a stage other than ${names.join(', ')}`, message, hints });
  }
  warnings.push(
    ...otherDotenvs.map((name) => ({ name, message: 'was passed over, since --stages does not name its stage' })),
  );

  const cutOff = withLayer.filter(({ mayNotReachAws }) => mayNotReachAws);
  // A service that has never needed SSM must not come to depend on it unawares.
  if (cutOff.length > 0 && stored.length === 0 && isFirstRun && own.ssm === undefined) settings.ssm = false;
  if (cutOff.length > 0 && (isFirstRun || stored.length > 0)) warnings.push(aboutReach(cutOff, settings.ssm === false));
  const layered = withLayer.filter(({ hasOtherLayers }) => hasOtherLayers);
  if (layered.length > 0 && moves.length > 0) {
    const message =
      'has other layers. If one holds an extension or a wrapper, that starts before the variables are there';
    warnings.push({
      name: `function ${namesOf(layered).join(', ')}`,
      message,
      hints: ['put back any variable that it reads'],
    });
  }
  return { settings, warnings, hasImports: stored.length > 0 };
}

const namesOf = (functions: readonly AdoptedFunction[]) => [...new Set(functions.map(({ name }) => name))];

function unknownKeys(stored: readonly StoredPiece[]): Diagnostic[] {
  const names = new Set(stored.filter(({ stored: { key } }) => key === null).map(({ name }) => textOf(name)));
  const message = 'may have a key of your own, which you are not allowed to look up';
  return [...names].map((name) => ({ name, message, hints: ['if it has, put that key in the setting decryptKeys'] }));
}

/** Whether a value is secret is judged by its name and its look, so the user must look as well. */
function fromIgnoredFiles(stages: Project['stages'], moves: Plan['moves']): Diagnostic[] {
  const filesOf = (name: string) => stages.flatMap(({ traces }) => traces.get(name)?.from ?? []);
  const ignored = ignoredByGit(stages[0]?.deployment.root ?? '.', [
    ...new Set(moves.flatMap(({ name }) => filesOf(name))),
  ]);
  const names = moves.map(({ name }) => name).filter((name) => filesOf(name).some((file) => ignored.includes(file)));
  if (names.length === 0) return [];
  const message = `moved out of ${ignored.join(' and ')}, which git ignores, into files that it does not`;
  return [{ name: names.join(', '), message, hints: ['before you commit, make sure that none of them is a secret'] }];
}

function aboutReach(functions: readonly AdoptedFunction[], isSsmOff: boolean): Diagnostic {
  const name = `function ${namesOf(functions).join(', ')}`;
  const why = [...new Set(functions.map(({ mayNotReachAws }) => mayNotReachAws))].join(', or ');
  if (isSsmOff)
    return {
      name,
      message: `${why}, so SSM is turned off`,
      hints: ['remove `ssm: false` before you store a value there'],
    };
  const hints = [
    'a VPC needs an endpoint for SSM or a NAT gateway, and a role needs the statements that packaging prints',
  ];
  return { name, message: `${why}, and will now fail to start unless it can read SSM`, hints };
}
