import type { Declaration } from '../../lib/environment/declarations.js';
import { ConfigError, type ConfigIssue } from '../../lib/errors/config-error.js';
import { MASK } from '../../lib/schemas/secret-value.js';
import { isItemIndex } from './address.js';
import { groupBy } from './group-by.js';
import { fieldOf, type KeepOptions, ListSecrets, type ListValue } from './list-secrets.js';
import { type Piece, piecesOf } from './pieces.js';
import { effectiveValues, type StoredValue } from './stored.js';
import { asStored, refusal, type WantedValue } from './wanted.js';

/** Fills in the stored secrets that a file leaves out of a list, or writes as `[secret]`. Throws where it is unclear. */
export function withKeptSecrets(
  fromFile: readonly WantedValue[],
  stored: readonly StoredValue[],
  options: KeepOptions,
): WantedValue[] {
  const effective = effectiveValues(stored);
  const storedLists = storedListsOf(stored, effective, options.definitions);
  const wanted = new Map(fromFile.map((value) => [value.id, value]));
  const issues: ConfigIssue[] = [];

  for (const [listId, values] of groupBy(fromFile.filter(isInList), ({ listId }) => listId)) {
    const old = storedLists.get(listId) ?? [];
    const secureTexts = new Set(old.flatMap(({ secure, secret, text }) => (secure && secret ? text : [])));
    // A SecureString stays one when its item moves, even where the schema does not call it a secret.
    for (const value of values) if (secureTexts.has(value.text)) wanted.set(value.id, { ...value, secret: true });
    const list = new ListSecrets(values, old, options);
    for (const value of list.kept) wanted.set(value.id, value);
    issues.push(...list.issues);
  }
  issues.push(...fromFile.flatMap((value) => secretsLostInText(value, storedLists, options)));
  if (issues.length > 0) throw new ConfigError(issues);

  const byId = new Map(effective.map((value) => [value.id, value]));
  for (const value of wanted.values()) {
    if (value.text !== MASK || value.kept) continue;
    const old = isInList(value) ? undefined : byId.get(value.id);
    if (old) wanted.set(value.id, { ...asStored(old, value, value.origin), kept: 'in place' });
    else issues.push(refusal(value, NOTHING_STORED, 'write the secret, or pull with --reveal'));
  }
  if (issues.length > 0) throw new ConfigError(issues);
  return [...wanted.values()];
}

const NOTHING_STORED = `${MASK} stands for a stored secret, but none is stored here`;

const isInList = ({ path }: Pick<WantedValue, 'path'>) => path.some(isItemIndex);

/** The values of each stored list, whether they are stored one by one or inside a text. */
function storedListsOf(
  stored: readonly StoredValue[],
  effective: readonly StoredValue[],
  definitions: readonly Declaration[],
): Map<string, ListValue[]> {
  const lists = new Map<string, ListValue[]>(groupBy(effective.filter(isInList), ({ listId }) => listId));
  for (const text of effective.filter((value) => !isInList(value))) {
    for (const [listId, pieces] of groupBy(piecesOf(text, definitions).filter(isInList), ({ listId }) => listId)) {
      if (lists.has(listId)) continue;
      // Items beneath the text are what a stopped push left, and they show which of its parts were secure.
      const beneath = stored.filter((value) => value.listId === listId && isInList(value));
      const secureFields = new Set(beneath.filter(({ secure }) => secure).map(fieldOf));
      const isSecretPart = (piece: Piece) => piece.shape?.secret || secureFields.has(fieldOf(piece));
      const isAllSecret = text.secure && beneath.length === 0 && !pieces.some(isSecretPart);
      lists.set(
        listId,
        pieces.map((piece) => ({ ...piece, secure: text.secure, secret: isAllSecret || Boolean(isSecretPart(piece)) })),
      );
    }
  }
  return lists;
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
