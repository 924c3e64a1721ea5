import { solePlaceholder } from '../chain/template.js';
import type { Property } from '../formats/property.js';
import type { Secrecy } from './secrecy.js';

let processKey: Buffer | undefined;

/**
 * Changes when the property does. A hash of a secret would let anyone test guesses, so a secret counts by its version
 * in AWS instead, or where it has none, by a hash under a key that never leaves this process.
 */
export function fingerprintOf(property: Property, secrecy: Secrecy): string {
  if (property.revision) return property.revision;
  if (!secrecy.isSecretAsWritten(property)) return JSON.stringify(property.text);
  const uses = secrecy.usesOf(property);
  const onlyNamesAnother = solePlaceholder(property.text) && uses.length === 1 && uses[0]?.property;
  if (onlyNamesAnother) return '';
  const { createHmac, randomBytes } = process.getBuiltinModule('node:crypto');
  processKey ??= randomBytes(32);
  return createHmac('sha256', processKey).update(property.text).digest('hex');
}
