import { escapePlaceholders, solePlaceholder } from '../../lib/chain/template.js';
import type { Declaration } from '../../lib/environment/declarations.js';
import { ConfigError, type ConfigIssue } from '../../lib/errors/config-error.js';
import { type Piece, piecesOf } from './pieces.js';
import { copiesById, type StoredValue } from './stored.js';
import { refusal, type WantedValue } from './wanted.js';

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
    const supersedes = value.kept === 'in place' ? [] : replacedBy(pieces, others);
    const own = copies.get(value.id) ?? [];
    const secure = value.kept === 'in place' ? value.secret : mustBeSecure(value, [...own, ...supersedes]);
    const text = value.literal && !secure ? escapePlaceholders(value.text) : value.text;
    return { ...value, text, secure, copies: own, pieces, supersedes };
  });
  const issues = targets.flatMap(referenceIssue);
  if (issues.length > 0) throw new ConfigError(issues);
  return targets;
}

function replacedBy(pieces: readonly Piece[], others: readonly StoredValue[]): StoredValue[] {
  // A list comes whole from one place.
  const names = new Set(pieces.map(({ id, listId }) => listId ?? id));
  return names.size === 0 ? [] : others.filter(({ id, listId }) => names.has(listId ?? id));
}

/** A SecureString stays one. A secret becomes one, unless it only points at another value. */
function mustBeSecure(value: WantedValue, replaced: readonly StoredValue[]): boolean {
  if (replaced.some(({ secure }) => secure)) return true;
  const reference = value.literal ? undefined : solePlaceholder(value.text);
  const holdsNoText = reference !== undefined && !reference.fallback;
  return value.secret && !holdsNoText;
}

function referenceIssue(target: Target): ConfigIssue[] {
  const { secure, literal, text, copies } = target;
  const isStoredAlready = copies[0]?.secure && copies[0].text === text;
  if (!secure || literal || isStoredAlready || !solePlaceholder(text)) return [];
  const hint = 'write the secret itself, or keep the placeholder in a bundled file';
  return [refusal(target, 'is a placeholder, which a SecureString would hold as plain text', hint)];
}
