import type { Diagnostic } from '../../../lib/errors/config-error.js';
import { hasUnfilledReference, UNFILLED_REFERENCE } from '../../check/warnings/placeholders.js';
import type { Deployment } from '../../deployment/deployment.js';
import type { Piece } from '../reading/address.js';
import type { View } from '../reading/readers.js';
import type { StoredValue } from '../reading/stored.js';
import { replacedLists, type Target } from '../wanted/wanted.js';
import type { Edit } from './edits.js';
import type { Step } from './steps.js';

interface Change {
  readonly targets: readonly Target[];
  readonly edits: readonly Edit[];
  readonly stored: readonly StoredValue[];
  readonly isShared: boolean;
}

/** What the author of a change may not expect of it. `after` is what the path will yield. */
export function warningsFor(change: Change, after: View): Diagnostic[] {
  const { edits, stored } = change;
  const each = edits.flatMap((edit) => [
    ...exposure(edit, stored),
    ...literalText(edit),
    ...unfilledReference(edit),
    ...lostType(edit, after),
    ...lostSecret(edit, change),
    ...unreadDeletion(edit),
    ...unreadInSharedPath(edit, change),
    ...competingForms(edit, change),
  ]);
  return [...each, ...onlyFlat(edits)];
}

/** CloudFormation does not notice such a change, and undoes it only when the template's value next changes. */
export function stackParameters(steps: readonly Step[], { stackValues = [] }: Deployment): Diagnostic[] {
  return stackValues.flatMap(({ id, kind, name }) => {
    const step = kind === 'path' && steps.findLast((each) => each.name === name);
    if (!step) return [];
    const message = `belongs to the stack, as ${id}, and will be ${step.put ? 'written' : 'deleted'} behind its back`;
    return {
      name: step.name,
      message,
      hints: ['change it in the template; a deploy cannot create a parameter that exists'],
    };
  });
}

function exposure({ name, target }: Edit, stored: readonly StoredValue[]): Diagnostic[] {
  if (!target?.secure) return [];
  const holdsOldValue = ({ secret, pieces }: StoredValue) => secret && pieces.some(({ id }) => id === target.id);
  const earlier = [
    ...target.copies,
    ...target.supersedes.filter(({ secret }) => secret),
    ...stored.filter(holdsOldValue),
  ];
  const plain = earlier.find(({ secure }) => !secure);
  if (!plain) return [];
  const message = `was stored as plain text in ${plain.parameter.Name}, and SSM keeps a parameter's history`;
  return [{ name, message, hints: ['anyone who could read it may know the old value, so rotate the secret'] }];
}

function literalText({ action, name, target }: Edit): Diagnostic[] {
  if (action === 'pack' || !target?.secure || target.literal || !target.text.includes('${')) return [];
  return [{ name, message: 'is stored as it is written: placeholders in a SecureString are not expanded' }];
}

/** A file that rotates one line may lack the earlier lines that its URL is built from. */
function unfilledReference({ action, name, target }: Edit): Diagnostic[] {
  if (action === 'pack' || !target?.fromVariable || !hasUnfilledReference(target.text)) return [];
  return [{ name, message: UNFILLED_REFERENCE, origin: target.origin }];
}

function lostType({ name, target }: Edit, view: View): Diagnostic[] {
  const meant = target?.meant?.value;
  const bound = target && view.readingAt(target.id)?.value;
  if (meant === undefined || typeof meant === 'string' || typeof bound !== 'string') return [];
  return [{ name, message: 'will bind as text, because SSM holds only text and the schema accepts that' }];
}

/** A secret is not lost if its name gets a new value, or if it moves with its item. */
function lostSecret({ name, winner }: Edit, { targets, stored }: Change): Diagnostic[] {
  if (!winner?.secret) return [];
  const secretPieces = winner.pieces.filter(({ shape }) => shape?.secret);
  const secrets = [secretPieces, winner.pieces].find((pieces) => pieces.length > 0) ?? [winner];
  const isSameInList = (a: Piece, b: Piece) => a.listId !== undefined && a.listId === b.listId && a.text === b.text;
  const hasMovedIn = (target: Target) =>
    stored.some((old) => old.secret && old.id !== target.id && isSameInList(old, target));
  const takesOver = (secret: Piece) => (target: Target) =>
    [target, ...target.pieces].some(
      (value) => isSameInList(value, secret) || (value.id === secret.id && !hasMovedIn(target)),
    );
  if (secrets.every((secret) => targets.some(takesOver(secret)))) return [];
  const message = `${winner.pieces.length > 0 ? 'holds' : 'is'} a secret, which will be deleted`;
  // `KEYS_0=new` reads like a change to one item, but it is a list of one.
  const isCutOff = winner.listId !== undefined && replacedLists(targets).has(winner.listId);
  const hints = isCutOff ? ['the given items replace the whole list'] : [];
  return [
    { name, message, hints: [...hints, 'SSM forgets a deleted parameter; in a file, [secret] keeps a stored one'] },
  ];
}

/** Another stage or service may put it into a secret field, which this stage's schema and files cannot show. */
function unreadInSharedPath({ action, name, target }: Edit, { isShared }: Change): Diagnostic[] {
  if (!isShared || action !== 'create' || target?.isRead || target?.secure) return [];
  const hints = ['if it is a secret, use `set --secure`, or pass the --stage that reads it'];
  return [{ name, message: 'will be stored in clear, since nothing in this stage reads it', hints }];
}

/** The deployed code may be older than the working tree. */
function unreadDeletion({ action, name, winner }: Edit): Diagnostic[] {
  if (action !== 'delete' || winner?.isRead) return [];
  const message = 'will be deleted. The working tree does not read it, but the deployed functions may';
  return [{ name, message, hints: ['they would fall back to a default, or fail; after a rename, deploy first'] }];
}

/** Validation warns of a second spelling. A packed copy, or a key of a JSON text, also loses to a parameter. */
function competingForms({ name, target }: Edit, { targets, edits, stored }: Change): Diagnostic[] {
  if (!target) return [];
  const isLeft = (value: StoredValue) =>
    !edits.some(({ drops, packs }) => drops.includes(value) || packs?.slot === value) &&
    (value.id === target.id ? value.packed : !targets.some(({ id }) => id === value.id));
  const competes = (value: StoredValue) =>
    [value, ...value.pieces].some(({ id, text }) => id === target.id && text !== target.text);
  return stored
    .filter((value) => competes(value) && isLeft(value))
    .map(({ parameter }) => ({
      name,
      message: `is also stored in ${parameter.Name}, with another value that has no effect`,
    }));
}

function onlyFlat(edits: readonly Edit[]): Diagnostic[] {
  const staysFlat = ({ target, puts }: Edit) =>
    target?.copies[0]?.flat && puts.every(({ Name }) => target.copies.some(({ parameter }) => parameter.Name === Name));
  const names = edits.filter(staysFlat).map(({ name }) => name);
  if (names.length === 0) return [];
  const message = 'stored under a flat name, which a layer from stagebind 0.1.0 does not bind';
  const hints = ['functions that still run that layer get the value once you deploy them again'];
  return [{ name: names.join(', '), message: `${names.length > 1 ? 'are' : 'is'} ${message}`, hints }];
}
