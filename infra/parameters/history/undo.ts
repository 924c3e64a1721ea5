// Which earlier version `rollback --only` brings back.

import { groupBy } from '../../../lib/collections/groups.js';
import { fail } from '../../../lib/errors/config-error.js';
import { writtenName } from '../../../lib/names/property-name.js';
import { type Address, addressOf, idOf, isInside, isItemIndex, isWithin } from '../reading/address.js';
import type { Readers } from '../reading/readers.js';
import { copiesById, type StoredValue } from '../reading/stored.js';
import { LABELS } from '../wanted/item-matching.js';
import { isRollback, type SsmHistory } from './ssm-history.js';
import { type ValueChange, valueChanges } from './value-changes.js';

/** The texts of values, by id. */
export type Texts = ReadonlyMap<string, string | undefined>;

export const textsOf = (stored: readonly StoredValue[]): Texts =>
  new Map([...copiesById(stored)].map(([id, [winner]]) => [id, winner.text]));

/** The change that gave a value what it had before its present text, going by SSM's history. */
export async function changeToRestore(
  id: string,
  stored: readonly StoredValue[],
  source: { readers: Readers; history: SsmHistory },
): Promise<ValueChange | undefined> {
  const [winner, ...losers] = copiesById(stored).get(id) ?? [];
  const scope = (winner ?? addressOf([id], source.readers.definitions)).listId ?? id;
  const changes = (await valueChanges(stored, (other) => isWithin(other, scope), source)).filter(
    ({ text }) => text !== undefined,
  );
  // Functions never got what a losing copy held.
  const isOwn = ({ address, version }: ValueChange) =>
    address.id === id && !losers.some(({ parameter }) => parameter.Name === version.Name);
  const own = changes.filter(isOwn);
  const restored = standing(own).findLast(({ text }) => text !== winner?.text);
  if (!restored) return undefined;

  // A push writes an item's values one after another. So one that first appeared a little later counts too, unless it
  // is nearer to the push that replaced the value.
  const halfway = (restored.at + (own[own.indexOf(restored) + 1]?.at ?? Infinity)) / 2;
  const textThen = (all: ValueChange[]) =>
    all.findLast(({ at }) => at <= restored.at) ?? all.find(({ at }) => at < halfway);
  const then = [...groupBy(changes, ({ address }) => address.id)].map(
    ([other, all]) => [other, textThen(all)?.text] as const,
  );
  demandSameItem(restored.address, new Map(then), textsOf(stored));
  return restored;
}

/** The changes that no rollback has undone. A rollback goes back to one of them, and is itself none. */
function standing(changes: readonly ValueChange[]): ValueChange[] {
  const stack: ValueChange[] = [];
  for (const [index, change] of changes.entries()) {
    const isSame = ({ text }: ValueChange) => text === change.text;
    // One that names a version may bring back what an earlier one undid.
    const redoes = !stack.some(isSame) && changes.slice(0, index).some(isSame);
    if (isRollback(change.version) && !redoes) stack.length = Math.max(0, stack.findLastIndex(isSame));
    stack.push(change);
  }
  return stack;
}

/** Items move, so what an index held earlier may have been another item's. */
export function demandSameItem(address: Pick<Address, 'id' | 'path'>, then: Texts, now: Texts): void {
  const others = [...new Set([...then.keys(), ...now.keys()])].filter((id) => !isWithin(id, address.id));
  const isSameItem = (depth: number) => {
    const [list, item] = [idOf(address.path.slice(0, depth)), idOf(address.path.slice(0, depth + 1))];
    const label = LABELS.map((field) => `${item}.${field}`)
      .filter((id) => others.includes(id))
      .slice(0, 1);
    // An item with nothing else in it is known only by its neighbours.
    const [fields = [], neighbours = []] = [item, list].map((outer) => others.filter((id) => isInside(id, outer)));
    const witnesses = [label, fields].find((ids) => ids.length > 0) ?? neighbours;
    return witnesses.every((id) => then.get(id) === now.get(id));
  };
  if (address.path.every((segment, depth) => !isItemIndex(segment) || isSameItem(depth))) return;
  const message = "is in a list that has changed since, so its earlier value may have been another item's";
  const hints = ['give it a value with `stagebind set`; with the mirror, you can also roll back the whole list'];
  fail({ code: 'option', name: writtenName(address.path), message, hints });
}
