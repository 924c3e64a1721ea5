import { groupBy } from '../../../lib/collections/groups.js';
import type { ConfigIssue } from '../../../lib/errors/config-error.js';
import { MASK } from '../../../lib/schemas/secret-value.js';
import { isInList, isInside, type Piece, piecesOf } from '../reading/address.js';
import { effectiveValues, type StoredValue } from '../reading/stored.js';
import { fieldOf, type KeepOptions, ListSecrets, type ListValue } from './list-secrets.js';
import { asStored, issueFor, needsSecureCopy, throwIfAny, type WantedValue } from './wanted.js';

/** Fills in the stored secrets that a file leaves out of a list, or writes as `[secret]`. Throws where it is unclear. */
export function withKeptSecrets(
  fromFile: readonly WantedValue[],
  stored: readonly StoredValue[],
  options: KeepOptions,
): WantedValue[] {
  const storedLists = storedListsOf(stored);
  const fileLists = [...groupBy(fromFile.filter(replacesItems), ({ listId }) => listId)];
  const matched = fileLists.map(([listId, values]) => new ListSecrets(values, storedLists.get(listId) ?? [], options));
  throwIfAny([
    ...matched.flatMap(({ issues }) => issues),
    ...fromFile
      .filter((value) => !isStoredAlready(value, stored))
      .flatMap((value) => secretsLostInText(value, storedLists, options)),
  ]);

  const written = fromFile.map((value) => (isSecureInItsList(value, storedLists) ? { ...value, secret: true } : value));
  const kept = [...matched.flatMap((list) => list.kept), ...keptByName(fromFile, stored, options)];
  // A kept secret takes the place of its mask.
  const wanted = [...new Map([...written, ...kept].map((value) => [value.id, value])).values()];
  throwIfAny(wanted.filter(({ text, kept }) => text === MASK && !kept).map(nothingStored));
  return wanted;
}

const replacesItems = (value: WantedValue) => isInList(value) && !value.editsList;

/** `password:  # set in SSM` is a reminder, and not a wish to erase the password. */
export function blankedSecrets(fromFile: readonly WantedValue[], stored: readonly StoredValue[]): ConfigIssue[] {
  const isBlank = ({ text }: { text: string }) => text.trim() === '';
  const secrets = effectiveValues(stored).filter((value) => value.secret && !isBlank(value));
  const erases = (value: WantedValue) => secrets.some(({ id, listId }) => id === value.id || listId === value.id);
  const hint = 'leave it out to keep what is stored; --prune lets it go';
  const culprits = fromFile.filter((value) => isBlank(value) && erases(value));
  return culprits.map((value) => issueFor(value, 'is blank, which would erase a stored secret', hint));
}

/** A SecureString stays one when its item moves, even where the schema does not call it a secret. */
function isSecureInItsList(value: WantedValue, storedLists: ReadonlyMap<string, ListValue[]>): boolean {
  const stored = storedLists.get(value.listId ?? '') ?? [];
  return isInList(value) && stored.some(({ secure, secret, text }) => secure && secret && text === value.text);
}

/** Outside a list, a mask stands for whatever is stored under its name, or for that part of a stored text. */
function keptByName(
  fromFile: readonly WantedValue[],
  stored: readonly StoredValue[],
  { prune }: KeepOptions,
): WantedValue[] {
  const effective = effectiveValues(stored);
  const rewritten = new Set(fromFile.flatMap(({ id, text }) => (text === MASK ? [] : id)));
  const texts = effective.filter(({ id }) => !rewritten.has(id));
  const keep = (mask: WantedValue): WantedValue | undefined => {
    const old = effective.find(({ id }) => id === mask.id);
    if (old) return { ...asStored(old, mask, mask.origin), kept: 'in place' };
    for (const { pieces, secure } of texts) {
      const piece = pieces.find(({ id }) => id === mask.id);
      if (!piece) continue;
      const value = asStored({ text: piece.text, secure }, mask, mask.origin);
      // Pruning deletes the text, so the secret needs a place of its own.
      if (!prune) return { ...value, kept: 'in place' };
      return { ...value, kept: 'moved', secret: needsSecureCopy({ text: piece.text, secure, secret: true }) };
    }
    return undefined;
  };
  return fromFile.filter((value) => value.text === MASK && !replacesItems(value)).flatMap((mask) => keep(mask) ?? []);
}

function isStoredAlready({ id, text }: WantedValue, stored: readonly StoredValue[]): boolean {
  return stored.some((old) => old.id === id && old.text === text && !old.shadowed);
}

function nothingStored(value: WantedValue): ConfigIssue {
  const message = `${MASK} stands for a stored secret, but none is stored here`;
  return issueFor(value, message, 'write the secret, or pull with --reveal');
}

/** The values of each stored list, whether they are stored one by one or inside a text. */
function storedListsOf(stored: readonly StoredValue[]): Map<string, ListValue[]> {
  const effective = effectiveValues(stored);
  const lists = new Map<string, ListValue[]>(groupBy(effective.filter(isInList), ({ listId }) => listId));
  for (const text of effective.filter((value) => !isInList(value))) {
    for (const [listId, pieces] of groupBy(text.pieces.filter(isInList), ({ listId }) => listId)) {
      const beneath = stored.filter((value) => value.listId === listId && isInList(value));
      if (!lists.has(listId)) lists.set(listId, asListValues(pieces, text, beneath));
    }
  }
  return lists;
}

/** Items `beneath` a text are what a stopped push left, and they show which parts of the text were secure. */
function asListValues(pieces: readonly Piece[], { secure }: StoredValue, beneath: readonly StoredValue[]): ListValue[] {
  const secureFields = new Set(beneath.filter((value) => value.secure).map(fieldOf));
  const isSecretPart = (piece: Piece) => piece.shape?.secret === true || secureFields.has(fieldOf(piece));
  // With nothing to say why the text is a SecureString, any part of it may be the reason.
  const isAllSecret = secure && beneath.length === 0 && !pieces.some(isSecretPart);
  return pieces.map((piece) => ({ ...piece, secure, secret: isAllSecret || isSecretPart(piece) }));
}

/** A list written as one text is stored as it is, so stored secrets cannot be added to it. */
function secretsLostInText(
  value: WantedValue,
  storedLists: ReadonlyMap<string, ListValue[]>,
  options: KeepOptions,
): ConfigIssue[] {
  if (value.text === MASK) return [];
  const pieces = piecesOf(value, options.definitions);
  const losesSecrets = ([listId, inList]: [string, Piece[]]) => {
    const old = storedLists.get(listId) ?? [];
    const values = inList.map((piece) => ({ ...value, ...piece, secret: piece.shape?.secret === true }));
    const { kept, issues } = new ListSecrets(values, old, options);
    return kept.length + issues.length > 0;
  };
  const dropsSecret = (old: ListValue) =>
    old.secret && isInside(old.id, value.id) && !pieces.some(({ id }) => id === old.id);
  const emptiesItem = value.editsList && storedLists.get(value.listId ?? '')?.some(dropsSecret);
  const lists = isInList(value) ? [] : [...groupBy(pieces.filter(isInList), ({ listId }) => listId)];
  // Where a transform reads the text, its parts are not known.
  const hasMask = (value.secret && value.text.includes(MASK)) || pieces.some(({ text }) => text === MASK);
  if (!hasMask && !emptiesItem && !lists.some(losesSecrets)) return [];
  const hint = 'write the secrets into the text, or write its parts as keys of their own';
  return [issueFor(value, 'is one text, so it cannot keep the stored secrets that it leaves out', hint)];
}
