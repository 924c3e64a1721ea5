import { everyReading, type Reading } from '../../../lib/binding/reading.js';
import { isSecretField } from '../../../lib/binding/shape.js';
import type { CheckWarning, Subject } from './warning.js';

/** `password:  # set in SSM` is empty text, which passes for a password if nobody then sets it. */
export function blankSecrets({ roots }: Subject): CheckWarning[] {
  return roots
    .flatMap((root) => [...everyReading(root)])
    .filter(isBlankSecret)
    .map(({ name, property }) => ({
      code: 'blank-secret',
      name,
      message: 'is a required secret, but is blank',
      origin: property?.origin,
      hints: ['store it with `stagebind push`, and remove the blank value, so that a missing secret is an error'],
    }));
}

function isBlankSecret({ shape, value }: Reading): boolean {
  return isSecretField(shape) && !shape.optional && typeof value === 'string' && value.trim() === '';
}
