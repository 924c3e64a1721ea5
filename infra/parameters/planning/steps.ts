import { groupBy } from '../../../lib/collections/groups.js';
import type { Parameter } from '../../aws/parameter-path.js';
import { isInside, takesKeys } from '../reading/address.js';
import type { StoredValue } from '../reading/stored.js';
import type { Edit } from './edits.js';

/** An old copy of a value goes, as part of an edit. */
export interface Removal {
  readonly edit: Edit;
  readonly copy: StoredValue;
}

/** One request to SSM. */
export interface Step {
  readonly name: string;
  /** Absent for a delete. */
  readonly put: Parameter | undefined;
  /** The edits whose new value it stores. */
  readonly stores: readonly Edit[];
  readonly removes: readonly Removal[];
  /** The steps that must come first, or a value would be lost or an older one show. */
  readonly after: Set<Step>;
}

export function putStep(put: Parameter, stores: readonly Edit[] = [], removes: readonly Removal[] = []): Step {
  return { name: put.Name, put, stores, removes, after: new Set() };
}

export function deleteStep(name: string, removes: readonly Removal[] = []): Step {
  return { name, put: undefined, stores: [], removes, after: new Set() };
}

/** What a path holds once these steps are taken. */
export function stateAfter(before: readonly Parameter[], steps: Iterable<Step>): Parameter[] {
  const state = new Map(before.map((parameter) => [parameter.Name, parameter]));
  for (const { name, put } of steps) {
    if (put) state.set(name, put);
    else state.delete(name);
  }
  return [...state.values()];
}

/** The edits that a step has a part in. */
export const editsOf = ({ stores, removes }: Step): Edit[] => [...stores, ...removes.map(({ edit }) => edit)];

/**
 * The requests that carry out the edits: puts before deletes, each with the steps that it must wait for. `documents`
 * are the steps for packed documents, to which this adds those for single parameters.
 */
export function stepsFor(edits: readonly Edit[], documents: readonly Step[]): Step[] {
  const puts = edits.flatMap((edit) => edit.puts.map((put) => putStep(put, [edit])));
  const deletes = edits.flatMap((edit) =>
    edit.drops.filter(({ packed }) => !packed).map((copy) => deleteStep(copy.parameter.Name, [{ edit, copy }])),
  );
  // Highest index first, so that a list never has a gap.
  deletes.sort((a, b) => b.name.localeCompare(a.name, 'en', { numeric: true }));
  const steps = [...documents.filter(({ put }) => put), ...puts, ...deletes, ...documents.filter(({ put }) => !put)];
  addWaits(edits, steps);
  return steps;
}

function addWaits(edits: readonly Edit[], steps: readonly Step[]): void {
  const storing = stepsBy(steps, ({ stores }) => stores);
  const removing = stepsBy(steps, ({ removes }) => removes.map(({ edit }) => edit));
  const removingCopy = stepsBy<StoredValue | undefined>(steps, ({ removes }) => removes.map(({ copy }) => copy));
  const storingFamily = stepsBy(steps, ({ stores }) => stores.map(({ family }) => family));
  const removingFamily = stepsBy(steps, ({ removes }) => removes.map(({ edit }) => edit.family));

  // The copy that wins goes last. Until then it hides both a new value that is not stored yet and any older ones.
  for (const edit of edits) {
    for (const last of removingCopy(edit.winner)) waitFor(last, [...storing(edit), ...removing(edit)]);
  }
  // A text that holds a whole list hides its items in the same way.
  for (const edit of edits.filter(isWinningListText))
    for (const step of removing(edit)) waitFor(step, [...storingFamily(edit.family), ...removingFamily(edit.family)]);
  // Nothing is removed before its replacement is stored.
  for (const edit of edits) for (const step of removing(edit)) waitFor(step, storingFamily(edit.family));
  // A text with keys may be replaced by keys of its own.
  for (const text of edits.filter(({ address }) => takesKeys(address))) {
    const parts = edits.filter(({ address }) => isInside(address.id, text.address.id));
    for (const step of removing(text)) waitFor(step, parts.flatMap(storing));
  }
}

function stepsBy<K>(steps: readonly Step[], keysOf: (step: Step) => readonly K[]): (key: K) => Step[] {
  const pairs = steps.flatMap((step) => [...new Set(keysOf(step))].map((key) => ({ key, step })));
  const groups = groupBy(pairs, ({ key }) => key);
  return (key) => groups.get(key)?.map(({ step }) => step) ?? [];
}

function isWinningListText({ action, address, winner }: Edit): boolean {
  return (action === 'delete' || action === 'pack') && address.id === address.listId && !winner?.shadowed;
}

/** Skips a wait that would close a cycle, as when two documents each replace items of the other. */
function waitFor(step: Step, others: readonly Step[]): void {
  for (const other of others) if (!dependsOn(other, step)) step.after.add(other);
}

function dependsOn(step: Step, other: Step): boolean {
  const reached = new Set([step]);
  for (const next of reached) for (const earlier of next.after) reached.add(earlier);
  return reached.has(other);
}
