import type { Move, Plan } from '../adopt/plan.js';
import type { UnsetRead } from '../adopt/unset-reads.js';
import type { Changes } from '../init/changes.js';
import { table } from './output.js';

/** An adoption as it is shown. It holds no value, since one that was taken for plain may be a secret after all. */
export interface AdoptionReport {
  readonly moves: readonly { name: string; type: string; stages: 'all' | string[]; imports: string[] }[];
  readonly stays: readonly { name: string; why: string; commands: string[] }[];
  readonly unset: readonly UnsetRead[];
  readonly created: readonly string[];
  readonly updated: readonly string[];
}

export function reportOf({ moves, stays }: Plan, unset: readonly UnsetRead[], { result }: Changes): AdoptionReport {
  const importsOf = ({ shared, byStage }: Move) =>
    (shared ? [shared] : [...byStage.values()]).flatMap(({ imports }) => imports);
  return {
    moves: moves.map((move) => ({
      name: move.name,
      type: move.type,
      stages: move.shared ? 'all' : [...move.byStage.keys()],
      imports: [...new Set(importsOf(move).map((each) => each.replace(/\?.*/, '')))],
    })),
    stays: stays.map(({ name, why, secret }) => ({
      name,
      why,
      commands: secret?.stages.map((stage) => `npx stagebind set ${name} --stage ${stage}`) ?? [],
    })),
    unset,
    created: result.created,
    updated: result.updated,
  };
}

export function describeAdoption({ moves, stays, unset, created, updated }: AdoptionReport): string {
  const whereOf = (stages: 'all' | string[]) => (stages === 'all' ? 'every stage' : stages.join(', '));
  const sections: [heading: string, rows: string[][]][] = [
    [
      'Moves into the config',
      moves.map(({ name, type, stages, imports }) => [name, type, whereOf(stages), imports.join(' ')]),
    ],
    ['Stays where it is', stays.map(({ name, why }) => [name, why])],
    [
      'To store a secret, run this and paste it in, then remove it from where it is',
      stays.flatMap(({ commands }) => commands.map((each) => [each])),
    ],
    ['Read by the code, and set by nothing', unset.map(({ name, places }) => [name, places.join(', ')])],
    ['Files', [...created.map((path) => ['create', path]), ...updated.map((path) => ['update', path])]],
  ];
  return sections
    .filter(([, rows]) => rows.length > 0)
    .map(([heading, rows]) => `${heading}:\n${table(rows).replace(/^/gm, '  ')}`)
    .join('\n');
}
