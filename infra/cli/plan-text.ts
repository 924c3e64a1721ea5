import { printable, renderIssue } from '../../lib/errors/config-error.js';
import type { Outcome } from '../parameters/apply.js';
import type { Plan } from '../parameters/plan.js';
import type { Edit } from '../parameters/planning/edits.js';
import { count, table } from './output.js';

/** What happens to one value. It holds no text, so it is safe to show. */
export interface Change {
  readonly action: Edit['action'];
  readonly name: string;
  /** Absent for a packed value. */
  readonly parameter: string | undefined;
  readonly secure: boolean;
}

export function changesOf({ edits, discarded }: Plan): Change[] {
  const discards = discarded.map(
    ({ Name, Type }): Change => ({ action: 'delete', name: Name, parameter: Name, secure: Type === 'SecureString' }),
  );
  return [...changesIn(edits), ...discards];
}

function changesIn(edits: readonly Edit[]): Change[] {
  return edits.flatMap(({ action, name, target, puts, packs, drops }): Change[] => {
    const singles = puts.map(({ Name }) => Name);
    if (target && (packs || singles.length > 0))
      return (packs ? [undefined] : singles).map((parameter) => ({ action, name, parameter, secure: target.secure }));
    return drops.map(({ packed, parameter, secure }) => ({
      action: 'delete',
      name,
      parameter: packed ? undefined : parameter.Name,
      secure,
    }));
  });
}

export function describePlan(plan: Plan, path: string): string {
  const changes = changesOf(plan);
  if (changes.length === 0) return `${path} is up to date (${count(plan.unchanged, 'value')}).`;
  const rows = changes.map(({ action, name, parameter, secure }) => [
    `  ${action}`,
    parameter ?? `${name} (packed)`,
    secure ? 'SecureString' : '',
  ]);
  return [
    `Plan for ${path}`,
    table(rows),
    `${count(changes.length, 'change')}, ${plan.unchanged} unchanged`,
    ...plan.interimLists.map((name) => `While its items are rewritten, ${name} holds the whole new list.`),
    ...plan.risks.map((risk) => `warning: ${renderIssue(risk).trimStart()}`),
  ].join('\n');
}

export function describeOutcome({ written, deleted, failure }: Outcome, again?: string): string {
  const done = `${count(written.length, 'parameter')} written, ${deleted.length} deleted`;
  if (!failure) return `Done: ${done}.`;
  const { conflict, parameter, cause } = failure;
  const run = again ? `Run \`${again}\`` : 'Run the same command again';
  return [
    printable(`${conflict ? 'Conflict' : 'Failed'} at ${parameter}: ${cause}`),
    `Before that: ${done}${written.length + deleted.length > 0 ? ', as listed above' : ''}.`,
    conflict ? `See what SSM holds with \`stagebind pull\`. ${run} for a new plan.` : `${run} to finish.`,
  ].join('\n');
}
