import { groupBy } from '../../../lib/collections/groups.js';

/** An item of a list, as far as identifying it from others goes. Names are relative to the item. */
export interface Item {
  /** The values that `pull` shows. */
  readonly visible: ReadonlyMap<string, string>;
  /** The secrets whose text is known. */
  readonly secrets: ReadonlyMap<string, string>;
}

export interface Matching<F, S> {
  /** The stored item that each item of the file plainly is. */
  readonly pairs: Map<F, S>;
  /** Stored items that no item of the file accounts for. */
  readonly unclaimed: Set<S>;
}

/** The fields that tell which item of a list is which, the surest first. */
export const LABELS = ['id', 'name'];

/** Pairs items by what they hold, never by position alone. `lacksSecrets` says if a file's item needs stored ones. */
export function matchItems<F extends Item, S extends Item>(
  inFile: readonly F[],
  stored: readonly S[],
  lacksSecrets: (item: F) => boolean,
): Matching<F, S> {
  const matching: Matching<F, S> = { pairs: new Map(), unclaimed: new Set(stored) };
  const storedAlike = groupBy(stored, looksOf);
  for (const [looks, alike] of groupBy(inFile, looksOf))
    pairLookAlikes(alike, storedAlike.get(looks) ?? [], lacksSecrets, matching);

  const edited = inFile.filter((item) => !storedAlike.has(looksOf(item)));
  const candidates = new Map(edited.map((item) => [item, stored.filter((old) => isEditOf(item, old))]));
  const claims = groupBy([...candidates.values()].flat(), (old) => old);
  for (const [item, [old, ...others]] of candidates) {
    if (!old || !matching.unclaimed.has(old)) continue;
    if (others.length === 0 && claims.get(old)?.length === 1) pair(item, old, matching);
  }
  // An item whose secrets the file repeats has none to lose. After a push that stopped, they may be all that it has.
  for (const old of matching.unclaimed)
    if (old.secrets.size > 0 && inFile.some(({ secrets }) => holdsAll(secrets, old.secrets)))
      matching.unclaimed.delete(old);
  return matching;
}

function pair<F, S>(item: F, old: S, { pairs, unclaimed }: Matching<F, S>): void {
  pairs.set(item, old);
  unclaimed.delete(old);
}

const looksOf = ({ visible }: Item) => JSON.stringify([...visible].sort());

/**
 * Pairs items whose visible values are all equal. The secrets that the file gives tell them apart. The rest are paired
 * in order, but only if the file has as many of them as are stored.
 */
function pairLookAlikes<F extends Item, S extends Item>(
  inFile: readonly F[],
  stored: readonly S[],
  lacksSecrets: (item: F) => boolean,
  matching: Matching<F, S>,
): void {
  const unclaimed = () => stored.filter((old) => matching.unclaimed.has(old));
  for (const item of inFile.filter(({ secrets }) => secrets.size > 0)) {
    const [old, ...others] = unclaimed().filter((each) => holdsAll(each.secrets, item.secrets));
    if (old && (others.length === 0 || !lacksSecrets(item))) pair(item, old, matching);
  }
  const open = inFile.filter((item) => !matching.pairs.has(item) && (item.secrets.size === 0 || lacksSecrets(item)));
  const left = unclaimed();
  if (open.length === left.length) for (const [index, old] of left.entries()) pair(open[index] as F, old, matching);
  // Where the file gives every secret of these items, it does not matter which is which.
  else if (open.length === 0) for (const old of left) matching.unclaimed.delete(old);
}

/** Whether an item is the stored one, edited. Without an `id` or a `name`, any field could be what identifies it. */
function isEditOf(item: Item, old: Item): boolean {
  const label = LABELS.find((name) => old.visible.has(name));
  if (label) return item.visible.get(label) === old.visible.get(label);
  return old.visible.size > 0 && holdsAll(item.visible, old.visible);
}

function holdsAll(values: ReadonlyMap<string, string>, expected: Iterable<readonly [string, string]>): boolean {
  return [...expected].every(([name, text]) => values.get(name) === text);
}
