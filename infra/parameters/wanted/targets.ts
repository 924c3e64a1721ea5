import { escapePlaceholders, parseTemplate, solePlaceholder } from '../../../lib/chain/template.js';
import type { Declaration } from '../../../lib/environment/declarations.js';
import type { ConfigIssue } from '../../../lib/errors/config-error.js';
import { type Piece, piecesOf } from '../reading/pieces.js';
import { copiesById, type StoredValue } from '../reading/stored.js';
import { refusal, refuse, type WantedValue } from './wanted.js';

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
  const targets = wanted.map((value): Target => {
    const pieces = piecesOf(value, definitions);
    const own = copies.get(value.id) ?? [];
    // `pull` prints a plain text but not the SecureStrings that override it, so pushing that back must not end them.
    const isPulledBack = own[0]?.text === value.text && !own[0].secure;
    const overlapped = value.kept === 'in place' ? [] : replacedBy(pieces, others);
    const supersedes = overlapped.filter(({ secure }) => !(secure && isPulledBack));
    const secure = value.kept === 'in place' ? value.secret : mustBeSecure(value, [...own, ...supersedes]);
    const text = value.literal && !secure ? escapePlaceholders(value.text) : value.text;
    return { ...value, text, secure, copies: own, pieces, supersedes };
  });
  refuse(targets.flatMap(placeholderIssue));
  return targets;
}

function replacedBy(pieces: readonly Piece[], others: readonly StoredValue[]): StoredValue[] {
  // A list comes whole from one place.
  const names = new Set(pieces.map(({ id, listId }) => listId ?? id));
  return names.size === 0 ? [] : others.filter(({ id, listId }) => names.has(listId ?? id));
}

/** A SecureString stays one. A secret becomes one, unless that would end the placeholders that it works by. */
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
  const { secure, text, ingredient } = target;
  const [winner] = target.copies;
  if (!secure || !hasPlaceholders(target) || (winner?.secure && winner.text === text)) return [];
  const hint = 'write the secret itself, or keep the placeholder in a bundled file';
  if (solePlaceholder(text))
    return [refusal(target, 'is a placeholder, which a SecureString would hold as plain text', hint)];
  const replacesTemplate = winner !== undefined && hasPlaceholders({ text: winner.text, literal: winner.secure });
  if (!ingredient && !replacesTemplate) return [];
  return [refusal(target, 'goes into a secret, and a SecureString would hold its placeholders as plain text', hint)];
}
