import { fingerprintOf } from '../binding/fingerprint.js';
import { everyReading, type Reading } from '../binding/reading.js';
import type { Secrecy } from '../binding/secrecy.js';
import type { Property } from '../formats/property.js';
import { type Json, jsonForm } from './json-form.js';

/** A digest of masked config, and of the fingerprints of its secrets. */
export function versionOf(masked: Json, readings: readonly Reading[], secrecy: Secrecy): string {
  // Loaded on demand, since a function that serves no response need not pay for it.
  const hash = process.getBuiltinModule('node:crypto').createHash('sha256').update(JSON.stringify(masked));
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
