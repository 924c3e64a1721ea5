import { writtenName } from '../../../lib/names/property-name.js';
import type { Parameter } from '../../aws/parameter-path.js';
import { type Address, takesKeys } from '../reading/address.js';
import { copiesById, type StoredValue } from '../reading/stored.js';
import type { Target } from '../wanted/wanted.js';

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
  /** Edits of one family replace each other: those of a list, or of a text and the values that it supersedes. */
  readonly family: string;
  /** Equal for two edits that change the same old value into the same new one. It holds secrets. */
  readonly fingerprint: string;
}

export interface EditOptions {
  readonly path: string;
  readonly packed?: boolean | undefined;
  readonly prune?: boolean | undefined;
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
    return hasWork(storage, target) ? editOf(target, storage) : [];
  });
  return [...changes, ...deletions];
}

/** Every single parameter of the name is updated, since either of two spellings may win. */
function asSingle(target: Target, path: string, needsNestedName: boolean): Storage {
  const { copies, secure } = target;
  const singles = copies.filter(({ packed }) => !packed);
  const puts = updatesOf(
    singles.filter((copy) => !canStayAsItIs(copy, target)),
    target,
  );
  if (needsNestedName && singles.every(({ flat }) => flat)) {
    puts.push({ Name: newName(target, path), Value: target.text, Type: typeOf(target) });
  }
  // A packed copy that a parameter overrides already may stay, unless it holds a secret as plain text.
  const [winner] = copies;
  const exposesSecret = (copy: StoredValue) => secure && !copy.secure;
  const drops = copies.filter((copy) => copy.packed && (copy === winner || exposesSecret(copy)));
  return { puts, packs: undefined, drops };
}

/**
 * A path may hold both `db/host` and `DB_HOST`. If the first wins and has the wanted text already, nothing needs the
 * second to be written, unless a placeholder reads it or it holds a secret as a plain String.
 */
function canStayAsItIs(copy: StoredValue, target: Target): boolean {
  const isUnread = copy.flat && copy.shadowed && !copy.referenced;
  const winnerIsUpToDate = target.copies[0]?.text === target.text;
  const exposesSecret = target.secure && !copy.secure;
  return isUnread && winnerIsUpToDate && !exposesSecret;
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

function editOf(target: Target, storage: Storage): Edit {
  const { id, text, secure, copies } = target;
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
    family: target.listId ?? id,
    fingerprint: JSON.stringify([id, winner?.text, text, secure]),
  };
}

/** What the file lacks goes if it is pruned, is in a list that the file replaces, or is set inside a text. */
function deletionsFor(targets: readonly Target[], stored: readonly StoredValue[], { prune }: EditOptions): Edit[] {
  const ids = new Set(targets.map(({ id }) => id));
  const lists = new Set(targets.flatMap(({ listId }) => listId ?? []));
  const successors = new Map(targets.flatMap((text) => text.supersedes.map(({ id }) => [id, text.listId ?? text.id])));
  return [...copiesById(stored).values()].flatMap((copies): Edit[] => {
    const [winner] = copies;
    const { id, listId = id } = winner;
    const isReplaced = lists.has(listId) || successors.has(id);
    const isDeleted = !ids.has(id) && (prune || isReplaced);
    if (!isDeleted) return [];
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
        family: successors.get(id) ?? listId,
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
