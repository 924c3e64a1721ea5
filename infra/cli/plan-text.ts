import { printable, renderIssue } from '../../lib/errors/config-error.js';
import type { Outcome } from '../parameters/apply.js';
import type { Plan } from '../parameters/plan.js';
import type { Edit } from '../parameters/planning/edits.js';
import { count, table } from './output.js';

/** What happens to one value. It holds no secret, so it is safe to show. */
export interface PlannedChange {
  readonly action: Edit['action'];
  readonly name: string;
  /** Absent for a packed value. */
  readonly parameter: string | undefined;
  readonly secure: boolean;
  /** The old and the new text. Both are absent for a secret. */
  readonly from?: string | undefined;
  readonly to?: string | undefined;
}

export function changesOf({ edits, discarded }: Plan): PlannedChange[] {
  const discards = discarded.map(
    ({ Name, Type }): PlannedChange => ({
      action: 'delete',
      name: Name,
      parameter: Name,
      secure: Type === 'SecureString',
    }),
  );
  return [...edits.flatMap(changesIn), ...discards];
}

function changesIn({ action, name, target, winner, puts, packs, drops }: Edit): PlannedChange[] {
  const forms = [target, target?.restores, target?.shape, ...(target?.copies ?? drops)];
  const isSecret = target?.secure || forms.some((form) => form?.secret);
  const shown = (text: string | undefined) => (isSecret ? undefined : text);
  // A name that nothing reads may be a secret's, misspelled.
  const to = target?.isRead ? shown(target?.text) : undefined;
  const parameters = packs ? [undefined] : puts.map(({ Name }) => Name);
  const written = parameters.map((parameter): PlannedChange => {
    const from = shown(target?.copies.find((copy) => copy.parameter.Name === parameter)?.text ?? winner?.text);
    return { action, name, parameter, secure: target?.secure === true, from, to };
  });
  // A value that moves is one change, and not also the deletion of its old place.
  const deleted = drops.filter((copy) => written.length === 0 || copy !== winner);
  return [
    ...written,
    ...deleted.map(
      ({ packed, parameter, secure, text }): PlannedChange => ({
        action: 'delete',
        name,
        parameter: packed ? undefined : parameter.Name,
        secure,
        from: shown(text),
      }),
    ),
  ];
}

const LONGEST_VALUE = 200;

/** A stored text on one line, in quotes. */
export function quoted(text: string): string {
  if (text.length <= LONGEST_VALUE) return JSON.stringify(text);
  return `${JSON.stringify(text.slice(0, LONGEST_VALUE))}… (${text.length} characters)`;
}

function describeValues({ action, secure, from, to }: PlannedChange): string {
  if (secure) return 'SecureString';
  const shown = (text: string | undefined) => (text === undefined ? '(not shown)' : quoted(text));
  if (action === 'update' && from !== undefined) return `${shown(from)} -> ${shown(to)}`;
  return shown(action === 'delete' ? from : to);
}

export function describePlan(plan: Plan, path: string): string {
  const changes = changesOf(plan);
  if (changes.length === 0) return `${path} is up to date (${count(plan.unchanged, 'value')}).`;
  const rows = changes.map((change) => [
    `  ${change.action}`,
    change.parameter ?? `${change.name} (packed)`,
    describeValues(change),
  ]);
  return [
    `Plan for ${path}`,
    table(rows),
    `${count(changes.length, 'change')}, ${plan.unchanged} unchanged`,
    ...plan.interimLists.map((name) => `While its items are rewritten, ${name} holds the whole new list.`),
    ...plan.risks.map((risk) => `warning: ${renderIssue(risk).trimStart()}`),
  ].join('\n');
}

export function describeOutcome({ written, deleted, failure }: Outcome, again = 'Run the same command again'): string {
  const done = `${count(written.length, 'parameter')} written, ${deleted.length} deleted`;
  if (!failure) return `Done: ${done}.`;
  const { conflict, parameter, cause } = failure;
  return [
    printable(`${conflict ? 'Conflict' : 'Failed'} at ${parameter}: ${cause}`),
    `Before that: ${done}${written.length + deleted.length > 0 ? ', as listed above' : ''}.`,
    conflict ? `See what SSM holds with \`stagebind pull\`. ${again} for a new plan.` : `${again} to finish.`,
  ].join('\n');
}
