import { everyReading } from '../../../lib/binding/reading.js';
import { nearest } from '../../../lib/names/nearest.js';
import { writtenName } from '../../../lib/names/property-name.js';
import { referenceRows } from '../../reference/rows.js';
import { valuesInUse } from './values-in-use.js';
import type { CheckWarning, Subject } from './warning.js';

// Each suggestion scans every name in the schemas.
const MOST_SUGGESTIONS = 200;

export function unreadKeys(subject: Subject): CheckWarning[] {
  const used = valuesInUse(subject);
  const suggest = suggester(subject);
  return subject.snapshot.chain.sources
    .flatMap(({ variableNames, properties }) => (variableNames ? [] : properties))
    .filter((value) => !used.has(value))
    .map(({ path, keyOrigin, origin }) => {
      const name = writtenName(path);
      const meant = suggest(name);
      const hints = meant ? [`did you mean ${meant}?`] : [];
      return { code: 'unread-key', name, message: 'no schema reads this key', origin: keyOrigin ?? origin, hints };
    });
}

/** Gives the name in the schemas that a key most likely misspells. */
export function suggester({ stage, roots }: Subject): (key: string) => string | undefined {
  const named = [...roots.flatMap((root) => [...everyReading(root)]), ...referenceRows(stage.definitions)];
  const names = named.map(({ name }) => name);
  let suggestions = 0;
  return (key) => {
    if (suggestions++ >= MOST_SUGGESTIONS) return undefined;
    const others = names.filter((name) => name !== key);
    return nearest(key, others, String);
  };
}
