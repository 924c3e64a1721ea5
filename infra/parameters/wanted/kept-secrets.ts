import type { Declaration } from '../../../lib/environment/declarations.js';
import type { ConfigIssue } from '../../../lib/errors/config-error.js';
import { MASK } from '../../../lib/schemas/secret-value.js';
import { groupBy } from '../group-by.js';
import { isItemIndex } from '../reading/address.js';
import { type Piece, piecesOf } from '../reading/pieces.js';
import { effectiveValues, type StoredValue } from '../reading/stored.js';
import { fieldOf, type ListValue } from './list-items.js';
import { type KeepOptions, ListSecrets } from './list-secrets.js';
import { asStored, refusal, refuse, type WantedValue } from './wanted.js';

/** Fills in the stored secrets that a file leaves out of a list, or writes as `[secret]`. Throws where it is unclear. */
export function withKeptSecrets(
  fromFile: readonly WantedValue[],
  stored: readonly StoredValue[],
  options: KeepOptions,
): WantedValue[] {
  const storedLists = storedListsOf(stored, options.definitions);
  const fileLists = [...groupBy(fromFile.filter(isInList), ({ listId }) => listId)];
  const matched = fileLists.map(([listId, values]) => new ListSecrets(values, storedLists.get(listId) ?? [], options));
  refuse([
    ...matched.flatMap(({ issues }) => issues),
    ...fromFile.flatMap((value) => secretsLostInText(value, storedLists, options)),
  ]);

  const written = fromFile.map((value) => (isSecureInItsList(value, storedLists) ? { ...value, secret: true } : value));
  const kept = [...matched.flatMap((list) => list.kept), ...keptByName(fromFile, stored)];
  // A kept secret takes the place of its mask.
  const wanted = [...new Map([...written, ...kept].map((value) => [value.id, value])).values()];
  refuse(wanted.filter(({ text, kept }) => text === MASK && !kept).map(nothingStored));
  return wanted;
}

/** A SecureString stays one when its item moves, even where the schema does not call it a secret. */
function isSecureInItsList(value: WantedValue, storedLists: ReadonlyMap<string, ListValue[]>): boolean {
  const stored = storedLists.get(value.listId ?? '') ?? [];
  return isInList(value) && stored.some(({ secure, secret, text }) => secure && secret && text === value.text);
}

/** Outside a list, a mask stands for whatever is stored under its name. */
function keptByName(fromFile: readonly WantedValue[], stored: readonly StoredValue[]): WantedValue[] {
  const byId = new Map(effectiveValues(stored).map((value) => [value.id, value]));
  return fromFile.flatMap((value) => {
    const old = value.text === MASK && !isInList(value) ? byId.get(value.id) : undefined;
    return old ? { ...asStored(old, value, value.origin), kept: 'in place' as const } : [];
  });
}

function nothingStored(value: WantedValue): ConfigIssue {
  const message = `${MASK} stands for a stored secret, but none is stored here`;
  return refusal(value, message, 'write the secret, or pull with --reveal');
}

const isInList = ({ path }: Pick<WantedValue, 'path'>) => path.some(isItemIndex);

/** The values of each stored list, whether they are stored one by one or inside a text. */
function storedListsOf(stored: readonly StoredValue[], definitions: readonly Declaration[]): Map<string, ListValue[]> {
  const effective = effectiveValues(stored);
  const lists = new Map<string, ListValue[]>(groupBy(effective.filter(isInList), ({ listId }) => listId));
  for (const text of effective.filter((value) => !isInList(value))) {
    for (const [listId, pieces] of groupBy(piecesOf(text, definitions).filter(isInList), ({ listId }) => listId)) {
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
    // Only items that are stored one by one: a text that replaces a text replaces all of it.
    const old = storedLists.get(listId)?.filter(({ parameter }) => parameter) ?? [];
    const values = inList.map((piece) => ({ ...value, ...piece, secret: piece.shape?.secret === true }));
    const { kept, issues } = new ListSecrets(values, old, options);
    return kept.length + issues.length > 0;
  };
  const lists = isInList(value) ? [] : [...groupBy(pieces.filter(isInList), ({ listId }) => listId)];
  if (!pieces.some(({ text }) => text === MASK) && !lists.some(losesSecrets)) return [];
  const hint = 'write the secrets into the text, or write its parts as keys of their own';
  return [refusal(value, 'is one text, so it cannot keep the stored secrets that it leaves out', hint)];
}
