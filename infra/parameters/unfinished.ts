// What a push records in its lock, and what a later push makes of the record if the first one stopped.
import { modifiedAt } from '../../lib/remote/ssm/fetch.js';
import { type LockRecord, leftNoTrace, type Push } from '../../lib/remote/ssm/lock.js';
import { PACKED_FOLDER } from '../../lib/remote/ssm/packed.js';
import type { Parameter } from '../aws/parameter-path.js';
import type { Plan } from './plan.js';

// A lock holds 4 KB, and has two lists.
const BYTES_PER_LIST = 1600;

/** `listing` is what the path holds as the push begins. */
export function changesToRecord(plan: Plan, path: string, listing: readonly Parameter[]): Partial<LockRecord> {
  const ids = plan.edits.map(({ address }) => address.id);
  const names = asManyAsFit(ids);
  const versions = new Map(listing.map(({ Name, Version = 0 }) => [Name, Version]));
  // Steps are taken in order, so the first ones tell whether any was.
  const written = plan.steps.map(({ name }) => [name.slice(path.length), versions.get(name) ?? 0] as const);
  return { names, moreNames: ids.length - names.length, versions: Object.fromEntries(asManyAsFit(written)) };
}

function asManyAsFit<T>(items: readonly T[]): T[] {
  let bytes = 0;
  return items.filter((item) => {
    bytes += Buffer.byteLength(JSON.stringify(item)) + 1;
    return bytes <= BYTES_PER_LIST;
  });
}

/**
 * The record of a stopped push once `plan` has been carried out. There is none if the plan finishes that push, by
 * speaking for each of its names, or undoes it, by writing over all that it wrote.
 */
export function remainderOf({ path, record, state }: Push, plan: Plan): LockRecord | undefined {
  if (state === 'abandoned' || state === 'finished' || plan.speaksFor('')) return undefined;
  if (!record.names) return repeatsLastWrite(plan) ? undefined : record;
  const names = record.names.filter((name) => !plan.speaksFor(name));
  // A document also holds values that this plan leaves alone.
  const isOverwritten = (name: string) =>
    !name.startsWith(PACKED_FOLDER) && plan.steps.some((step) => step.name === path + name);
  const versions = Object.fromEntries(Object.entries(record.versions ?? {}).filter(([name]) => !isOverwritten(name)));
  const remainder = { ...record, state: 'stopped' as const, names, versions };
  return names.length === 0 || leftNoTrace(remainder, path, plan.before) ? undefined : remainder;
}

/** A lock of format 1 has no names. The same push, run again, asks for what was written last and has more to write. */
function repeatsLastWrite({ stored, steps, speaksFor }: Plan): boolean {
  const last = Math.max(...stored.map(({ parameter }) => modifiedAt(parameter)));
  return steps.length > 0 && stored.some(({ id, parameter }) => modifiedAt(parameter) === last && speaksFor(id));
}
