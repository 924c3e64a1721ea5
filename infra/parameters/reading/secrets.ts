import type { Snapshot } from '../../../lib/environment/snapshot.js';
import type { Property } from '../../../lib/formats/property.js';
import { writtenName } from '../../../lib/names/property-name.js';
import { variableSources } from '../../../lib/sources/variables.js';

/** Whether a value of a chain must be kept as a SecureString, and out of what `pull` prints. */
export function holdsSecret(property: Property, { secrecy }: Snapshot): boolean {
  const isEmptyCollection = property.text === '[]' || property.text === '{}';
  return !isEmptyCollection && (secrecy.isSecretAsWritten(property) || hasCredentialName(property));
}

/** `AWS_SECRET_ACCESS_KEY` and its kin are secret as variables, and no less so once they are stored. */
function hasCredentialName({ path }: Property): boolean {
  const sources = Object.values(variableSources({ [writtenName(path)]: 'any' }, ''));
  return sources.some(({ properties }) => properties.some(({ secret }: Property) => secret));
}
