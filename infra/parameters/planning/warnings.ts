import type { Diagnostic } from '../../../lib/errors/config-error.js';
import { hasUnfilledReference, UNFILLED_REFERENCE } from '../../check/warnings/placeholders.js';
import type { Deployment } from '../../deployment/deployment.js';
import type { View } from '../reading/readers.js';
import type { StoredValue } from '../reading/stored.js';
import type { Edit } from './edits.js';
import type { Step } from './steps.js';

/** What the author of a file may not expect of these edits. `after` is what the path will yield. */
export function warningsFor(edits: readonly Edit[], stored: readonly StoredValue[], after: View): Diagnostic[] {
  const each = edits.flatMap((edit) => [
    ...exposure(edit, stored),
    ...literalText(edit),
    ...unfilledReference(edit),
    ...lostType(edit, after),
  ]);
  return [...each, ...cutOffByVariables(edits), ...onlyFlat(edits)];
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

/** `KEYS_0=new` reads like a change to one item, but it is a list of one. */
function cutOffByVariables(edits: readonly Edit[]): Diagnostic[] {
  const lists = new Set(edits.flatMap(({ target }) => (target?.fromVariable ? (target.listId ?? []) : [])));
  const cutOff = edits.filter(
    ({ action, family, winner }) => action === 'delete' && winner?.secret && lists.has(family),
  );
  const message = "is a secret, and will be deleted, because the file's items replace the whole list";
  return cutOff.map(({ name }) => ({
    name,
    message,
    hints: ['to keep it, set every item; [secret] keeps a stored one'],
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
