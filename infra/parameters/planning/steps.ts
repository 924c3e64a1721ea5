import { groupBy } from '../group-by.js';
import { isInside } from '../reading/address.js';
import { takesKeys } from '../reading/pieces.js';
import type { StoredValue } from '../reading/stored.js';
import type { Edit } from './edits.js';
import { type PackingOptions, packingSteps } from './packing.js';
import { deleteStep, putStep, type Step } from './step.js';

/** The requests that carry out the edits, in their usual order, each with those that it must wait for. */
export function stepsFor(edits: readonly Edit[], stored: readonly StoredValue[], options: PackingOptions): Step[] {
  const documents = packingSteps(edits, stored, options);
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

/** Two documents may each replace items of the other. Then the wait that was added first stands. */
function waitFor(step: Step, others: readonly Step[]): void {
  for (const other of others) if (!dependsOn(other, step)) step.after.add(other);
}

function dependsOn(step: Step, other: Step): boolean {
  const reached = new Set([step]);
  for (const next of reached) for (const earlier of next.after) reached.add(earlier);
  return reached.has(other);
}
