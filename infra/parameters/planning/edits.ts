import { writtenName } from '../../../lib/names/property-name.js';
import type { Parameter } from '../../aws/parameter-path.js';
import { type Address, takesKeys } from '../reading/address.js';
import { copiesById, type StoredValue } from '../reading/stored.js';
import { replacedLists, type Target } from '../wanted/wanted.js';

/** What a push does to one name. */
export interface Edit {
  readonly action: 'create' | 'update' | 'pack' | 'delete';
  readonly name: string;
  readonly address: Address;
  /** Absent for a delete. */
  readonly target: Target | undefined;
  /** The copy that wins before the push. */
  readonly winner: StoredValue | undefined;
  /** The single parameters to write. */
  readonly puts: readonly Parameter[];
  /** Present if the value goes into a packed document. `slot` is the packed copy whose place it takes. */
  readonly packs: { readonly slot: StoredValue | undefined } | undefined;
  /** The copies that go. */
  readonly drops: readonly StoredValue[];
  /** Equal for two edits that change the same old value into the same new one. It holds secrets. */
  readonly fingerprint: string;
}

export interface EditOptions {
  readonly path: string;
  readonly packed?: boolean | undefined;
  /** Whether a stored name goes unless it is a target. */
  readonly clears: (id: string) => boolean;
}

type Storage = Pick<Edit, 'puts' | 'packs' | 'drops'>;

/** The edits that make a path yield the targets. A target that it yields already needs none. */
export function editsFor(targets: readonly Target[], stored: readonly StoredValue[], options: EditOptions): Edit[] {
  const deletions = deletionsFor(targets, stored, options);
  const insideTexts = namesInside([...targets, ...remaining(stored, targets, deletions)]);
  const packedLists = new Set(stored.flatMap(({ packed, listId }) => (packed ? (listId ?? []) : [])));

  const storageFor = (target: Target): Storage => {
    const [winner] = target.copies;
    // Only a single parameter with a nested name is sure to win over a JSON text that sets the same value.
    const winsAlready = winner !== undefined && !winner.shadowed;
    const isAlsoSetByText = insideTexts.has(target.id) || insideTexts.has(target.listId ?? '');
    const winsFromDocument = winsAlready && winner.packed;
    if (isAlsoSetByText && !winsFromDocument) return asSingle(target, options.path, !winsAlready);
    const joinsPackedList = !winner && !target.restores && packedLists.has(target.listId ?? '');
    const goesPacked =
      options.packed || target.needsPacking || winner?.packed || target.restores?.packed || joinsPackedList;
    return goesPacked ? asPacked(target) : asSingle(target, options.path, !winner);
  };

  const changes = targets.flatMap((target) => {
    if (target.kept === 'in place') return [];
    const storage = storageFor(target);
    return hasWork(storage, target) ? editOf(target, storage, stored) : [];
  });
  return [...changes, ...deletions];
}

/**
 * A path may hold both `db/host` and `DB_HOST`. The one that wins is written, and so is one that a placeholder reads.
 * The others stay as they are, unless they hold a secret as plain text.
 */
function asSingle(target: Target, path: string, needsNestedName: boolean): Storage {
  const { copies, secure } = target;
  const [winner] = copies;
  const singles = copies.filter(({ packed }) => !packed);
  // Under a text that hides them all, there is no telling which will win.
  const inUse = singles.filter((copy) => copy === winner || copy.referenced || winner?.shadowed);
  const puts = updatesOf(inUse, target);
  if (needsNestedName && singles.every(({ flat }) => flat))
    puts.push({ Name: newName(target, path), Value: target.text, Type: typeOf(target) });
  const drops = copies.filter((copy) => !inUse.includes(copy) && (copy === winner || (secure && !copy.secure)));
  return { puts, packs: undefined, drops };
}

function newName({ copies, restores, written, path: nested }: Target, path: string): string {
  if (copies.length > 0) return path + nested.join('/');
  return restores && !restores.packed ? restores.parameter.Name : path + written.join('/');
}

function asPacked(target: Target): Storage {
  const { copies, secure } = target;
  const highestPacked = copies.find(({ packed }) => packed);
  const slot = highestPacked?.secure === secure ? highestPacked : undefined;
  // `${DB_HOST}` does not find `db.host`. So when that is packed, a flat name that a placeholder reads stays.
  const flatCopies = copies[0]?.flat
    ? []
    : copies.filter(({ flat, packed, referenced }) => flat && referenced && !packed);
  const drops = copies.filter((copy) => copy !== slot && !flatCopies.includes(copy));
  return { puts: updatesOf(flatCopies, target), packs: { slot }, drops };
}

function updatesOf(singles: readonly StoredValue[], target: Target): Parameter[] {
  return singles
    .map(({ parameter }) => ({ old: parameter, Type: typeOf(target, parameter) }))
    .filter(({ old, Type }) => old.Value !== target.text || old.Type !== Type)
    .map(({ old, Type }) => ({ Name: old.Name, Value: target.text, Type }));
}

/** A StringList stays one. */
function typeOf({ secure, restores }: Target, old?: Parameter): string {
  if (secure) return 'SecureString';
  return (old ?? restores?.parameter)?.Type ?? 'String';
}

function hasWork({ puts, packs, drops }: Storage, { text }: Target): boolean {
  return puts.length > 0 || drops.length > 0 || (packs !== undefined && packs.slot?.text !== text);
}

function editOf(target: Target, storage: Storage, stored: readonly StoredValue[]): Edit {
  const { id, listId, text, secure, copies, editsList } = target;
  // An index means an item only for as long as the list stays as it is.
  const list = editsList
    ? stored.filter((value) => value.listId === listId).map((value) => [value.id, value.text])
    : [];
  const [winner] = copies;
  const onlyMoves = storage.packs !== undefined && winner?.text === text && winner.secure === secure;
  const change = onlyMoves ? 'pack' : 'update';
  return {
    ...storage,
    action: winner ? change : 'create',
    name: writtenName(target.path),
    address: target,
    target,
    winner,
    fingerprint: JSON.stringify([id, winner?.text, text, secure, list.sort()]),
  };
}

/** What is no target goes if it is cleared, is in a list that is replaced, or is set inside a text. */
function deletionsFor(targets: readonly Target[], stored: readonly StoredValue[], { clears }: EditOptions): Edit[] {
  const ids = new Set(targets.map(({ id }) => id));
  const lists = replacedLists(targets);
  const superseded = new Set(targets.flatMap(({ supersedes }) => supersedes.map(({ id }) => id)));
  return [...copiesById(stored).values()].flatMap((copies): Edit[] => {
    const [winner] = copies;
    const { id, listId = id } = winner;
    if (ids.has(id) || !(clears(id) || lists.has(listId) || superseded.has(id))) return [];
    return [
      {
        action: 'delete',
        name: writtenName(winner.path),
        address: winner,
        target: undefined,
        winner,
        puts: [],
        packs: undefined,
        drops: copies,
        fingerprint: JSON.stringify([id, winner.text]),
      },
    ];
  });
}

/** The stored values whose names a push neither sets nor deletes. */
export function remaining(
  stored: readonly StoredValue[],
  targets: readonly Target[],
  edits: readonly Edit[],
): StoredValue[] {
  const touched = new Set([...targets.map(({ id }) => id), ...edits.map(({ address }) => address.id)]);
  return stored.filter(({ id }) => !touched.has(id));
}

/** The names that are set inside texts such as `db={"user":"a"}`. A list inside a text counts as one name. */
function namesInside(values: readonly (Target | StoredValue)[]): Set<string> {
  const namesIn = (text: Target | StoredValue) =>
    text.pieces.map(({ id, listId = id }) => (listId === text.listId ? id : listId));
  return new Set(values.filter(takesKeys).flatMap(namesIn));
}
