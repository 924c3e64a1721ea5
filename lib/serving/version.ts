import { everyReading, type Reading } from '../binding/reading.js';
import type { Secrecy } from '../binding/secrecy.js';
import { solePlaceholder } from '../chain/template.js';
import type { Property } from '../formats/property.js';
import { type Json, jsonForm } from './json-form.js';

let processKey: Buffer | undefined;

/**
 * A digest of masked config. A hash of a secret would let anyone test guesses, so a secret counts by its SSM
 * version instead, or where it has none, by a hash under a key that never leaves this process.
 */
export function versionOf(masked: Json, readings: readonly Reading[], secrecy: Secrecy): string {
  // Loaded here, since a function that serves no response need not pay for it.
  const { createHash, createHmac, randomBytes } = process.getBuiltinModule('node:crypto');
  const hash = createHash('sha256').update(JSON.stringify(masked));
  const seen = new Set<Property>();
  const add = (value: Property): void => {
    let property = value;
    while (property.container) property = property.container;
    if (seen.has(property)) return;
    seen.add(property);
    const uses = secrecy.usesOf(property);
    if (property.revision) hash.update(property.revision);
    else if (!secrecy.isSecretAsWritten(property)) hash.update(JSON.stringify(property.text));
    else if (!(solePlaceholder(property.text) && uses.length === 1 && uses[0]?.property)) {
      processKey ??= randomBytes(32);
      hash.update(createHmac('sha256', processKey).update(property.text).digest());
    }
    for (const use of uses) if (use.property) add(use.property);
  };
  // What a transform or a mask hides from the JSON still counts.
  const visit = (reading: Reading): void => {
    if (secrecy.hides(reading)) for (const { property } of everyReading(reading)) property && add(property);
    else if (reading.children) reading.children.forEach(visit);
    else hash.update(JSON.stringify([reading.name, jsonForm(reading.value, undefined, secrecy)]));
  };
  readings.forEach(visit);
  return hash.digest('hex').slice(0, 16);
}
