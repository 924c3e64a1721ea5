import { escapePlaceholders, parseTemplate, solePlaceholder } from '../../../lib/chain/template.js';
import type { Declaration } from '../../../lib/environment/declarations.js';
import { ConfigError, type ConfigIssue } from '../../../lib/errors/config-error.js';
import { relaxed, type Segment, writtenName } from '../../../lib/names/property-name.js';
import { type Address, idOf, isInside, type Piece, piecesOf } from '../reading/address.js';
import { copiesById, type StoredValue } from '../reading/stored.js';

/** One value that the path is to yield. */
export interface WantedValue extends Address {
  /** The name to give it if it is new. */
  readonly written: readonly Segment[];
  readonly text: string;
  /** `${` in it is text. */
  readonly literal: boolean;
  readonly secret: boolean;
  /** It is secret because a placeholder puts it into a secret field. */
  readonly feedsSecret?: boolean | undefined;
  /** A field or a placeholder reads its name. */
  readonly isRead?: boolean | undefined;
  readonly fromVariable?: boolean | undefined;
  readonly origin: string;
  /** The origins of the lines of its .env file that were filled into it. */
  readonly filledFrom?: readonly string[] | undefined;
  readonly isNull?: boolean | undefined;
  /** The name that the binder gives it, if a key of it has a dot or a bracket. Its id does not say where keys end. */
  readonly keyedAs?: string | undefined;
  /** Its key stays whole only in brackets, which no parameter's name can hold. */
  readonly needsPacking?: boolean | undefined;
  /** What a null, number or boolean of the file binds to. SSM holds only text, which may bind to something else. */
  readonly meant?: { readonly value: unknown } | undefined;
  /** It is a stored secret that the file did not repeat. `moved` means that it is stored under another name now. */
  readonly kept?: 'in place' | 'moved' | undefined;
  /** It changes one value of a stored list, whose other values stay. Otherwise a list is replaced whole. */
  readonly editsList?: boolean | undefined;
  /** The stored value, of an earlier state or another stage, whose form it takes. */
  readonly restores?: StoredValue | undefined;
}

/** Wants a stored value again, at `address`. */
export function asStored(value: Pick<StoredValue, 'text' | 'secure'>, address: Address, origin: string): WantedValue {
  const { path, id, listId, shape } = address;
  const { text, secure } = value;
  return { path, id, listId, shape, written: path, text, literal: secure, secret: secure, origin };
}

/** A secret's copy is a SecureString, unless it was a String with placeholders, which would no longer expand. */
export function needsSecureCopy({ secure, secret, text }: Pick<StoredValue, 'secure' | 'secret' | 'text'>): boolean {
  return secure || (secret && !text.includes('${'));
}

/** Why a value cannot be pushed. */
export function issueFor(
  { path, origin }: Pick<WantedValue, 'path' | 'origin'>,
  message: string,
  ...hints: string[]
): ConfigIssue {
  return { code: 'invalid', name: writtenName(path), message, origin, hints };
}

export function throwIfAny(issues: readonly ConfigIssue[]): void {
  if (issues.length > 0) throw new ConfigError(issues);
}

/** Where no schema has a name of the file, a stored value can still show what the name means. */
export function alignWithStored(wanted: readonly WantedValue[], stored: readonly StoredValue[]): WantedValue[] {
  const ids = new Set(wanted.map(({ id }) => id));
  const bySpelling = new Map(stored.map((value) => [idOf(value.written), value]));
  // Placeholders find a name in any spelling, so a second spelling would not replace the first for them.
  const referenced = stored.filter(({ referenced, shape, id }) => referenced && !shape && !ids.has(id));
  const byRelaxedName = new Map(referenced.map((value) => [relaxed(value.id), value]));
  return wanted.map((value) => {
    const match = value.shape ? undefined : (bySpelling.get(value.id) ?? byRelaxedName.get(relaxed(value.id)));
    if (!match || match.id === value.id || ids.has(match.id)) return value;
    const { path, id, listId, shape, written } = match;
    return { ...value, path, id, listId, shape, written, secret: value.secret || match.secret };
  });
}

/** A wanted value in the form in which SSM is to hold it. `text` is the text to store. */
export interface Target extends WantedValue {
  readonly secure: boolean;
  /** What is stored under its name, the winner first. */
  readonly copies: readonly StoredValue[];
  /** The values inside its text. */
  readonly pieces: readonly Piece[];
  /** Stored values under other names that those pieces replace. */
  readonly supersedes: readonly StoredValue[];
}

export function targetsOf(
  wanted: readonly WantedValue[],
  stored: readonly StoredValue[],
  definitions: readonly Declaration[],
): Target[] {
  const copies = copiesById(stored);
  const ids = new Set(wanted.map(({ id }) => id));
  const others = stored.filter(({ id }) => !ids.has(id));
  const secureLines = new Set<string>();
  const targets = wanted.map((value): Target => {
    const pieces = piecesOf(value, definitions);
    const own = copies.get(value.id) ?? [];
    // `pull` prints a plain text without the SecureStrings that override its keys. Pushing it back keeps them.
    const isPulledBack = own[0]?.text === value.text && !own[0].secure;
    const overlapped = value.kept === 'in place' ? [] : replacedBy(value, pieces, others);
    const supersedes = overlapped.filter(({ secure }) => !(secure && isPulledBack));
    const holdsSecureLine = value.filledFrom?.some((origin) => secureLines.has(origin)) === true;
    const secure =
      value.kept === 'in place' ? value.secret : holdsSecureLine || mustBeSecure(value, [...own, ...supersedes]);
    if (secure) secureLines.add(value.origin);
    const text = value.literal && !secure ? escapePlaceholders(value.text) : value.text;
    return { ...value, text, secure, copies: own, pieces, supersedes };
  });
  throwIfAny(targets.flatMap(placeholderIssue));
  return targets;
}

function replacedBy(text: WantedValue, pieces: readonly Piece[], others: readonly StoredValue[]): StoredValue[] {
  if (pieces.length === 0) return [];
  // An item, or a list inside one, takes the place of all that was there.
  if (text.editsList) return others.filter(({ id }) => isInside(id, text.id));
  // A list comes whole from one place.
  const names = new Set(pieces.map(({ id, listId }) => listId ?? id));
  return others.filter(({ id, listId }) => names.has(listId ?? id));
}

/** The ids of the lists that these values replace whole. */
export function replacedLists(values: readonly WantedValue[]): Set<string> {
  return new Set(values.flatMap(({ listId, editsList }) => (listId === undefined || editsList ? [] : listId)));
}

/**
 * A SecureString stays one, and a secret becomes one. But a SecureString's placeholders are not expanded, so a secret
 * with placeholders stays a String if it only points at another value, or is stored that way already.
 */
function mustBeSecure(value: WantedValue, replaced: readonly StoredValue[]): boolean {
  if (replaced.some(({ secure }) => secure)) return true;
  if (!hasPlaceholders(value)) return value.secret;
  const reference = solePlaceholder(value.text);
  const onlyPoints = reference !== undefined && !reference.fallback;
  const isStoredAlready = replaced[0]?.text === value.text;
  return value.secret && !onlyPoints && !isStoredAlready;
}

function hasPlaceholders({ text, literal }: Pick<WantedValue, 'text' | 'literal'>): boolean {
  return !literal && parseTemplate(text).some((part) => typeof part !== 'string');
}

/** A password may happen to hold `${`, so this refuses only where a placeholder is plainly meant. */
function placeholderIssue(target: Target): ConfigIssue[] {
  const { secure, text, feedsSecret } = target;
  const [winner] = target.copies;
  if (!secure || !hasPlaceholders(target) || (winner?.secure && winner.text === text)) return [];
  const hint = 'write the secret itself, or keep the placeholder in a bundled file';
  if (solePlaceholder(text))
    return [issueFor(target, 'is a placeholder, which a SecureString would hold as plain text', hint)];
  const replacesTemplate = winner !== undefined && hasPlaceholders({ text: winner.text, literal: winner.secure });
  if (!feedsSecret && !replacesTemplate) return [];
  return [issueFor(target, 'goes into a secret, and a SecureString would hold its placeholders as plain text', hint)];
}
