import { everyReading, type Reading } from '../binding/reading.js';
import type { Secrecy } from '../binding/secrecy.js';
import { solePlaceholder } from '../chain/template.js';
import type { Property } from '../formats/property.js';
import { type Json, jsonForm } from './json-form.js';

let processKey: Buffer | undefined;

// Loaded on demand, since a function that serves no response need not pay for it.
const crypto = () => process.getBuiltinModule('node:crypto');

/**
 * A digest of masked config. A hash of a secret would let anyone test guesses, so a secret counts by its version
 * in AWS instead, or where it has none, by a hash under a key that never leaves this process.
 */
export function versionOf(masked: Json, readings: readonly Reading[], secrecy: Secrecy): string {
  const hash = crypto().createHash('sha256').update(JSON.stringify(masked));
  const seen = new Set<Property>();
  const addHidden = (part: Property): void => {
    const property = wholeOf(part);
    if (seen.has(property)) return;
    seen.add(property);
    hash.update(fingerprintOf(property, secrecy));
    for (const use of secrecy.usesOf(property)) if (use.property) addHidden(use.property);
  };
  // What a transform or a mask hides from the JSON still counts.
  const visit = (reading: Reading): void => {
    if (secrecy.hides(reading)) {
      for (const { property } of everyReading(reading)) if (property) addHidden(property);
    } else if (reading.children) {
      reading.children.forEach(visit);
    } else {
      hash.update(JSON.stringify([reading.name, jsonForm(reading.value, undefined, secrecy)]));
    }
  };
  readings.forEach(visit);
  return hash.digest('hex').slice(0, 16);
}

/** The text that a value was cut from, since that is what has a revision. */
function wholeOf(property: Property): Property {
  return property.container ? wholeOf(property.container) : property;
}

/** Changes when the property does, and does not help to guess a secret. */
function fingerprintOf(property: Property, secrecy: Secrecy): string | Buffer {
  if (property.revision) return property.revision;
  if (!secrecy.isSecretAsWritten(property)) return JSON.stringify(property.text);
  const uses = secrecy.usesOf(property);
  const onlyNamesAnother = solePlaceholder(property.text) && uses.length === 1 && uses[0]?.property;
  if (onlyNamesAnother) return '';
  processKey ??= crypto().randomBytes(32);
  return crypto().createHmac('sha256', processKey).update(property.text).digest();
}
