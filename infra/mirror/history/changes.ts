import { ConfigError } from '../../../lib/errors/config-error.js';
import { writtenName } from '../../../lib/names/property-name.js';
import type { NamedChange } from '../../../lib/remote/mirror/format.js';
import type { Listings, Parameter } from '../../../lib/remote/ssm/fetch.js';
import { meaningsOf } from '../../../lib/remote/ssm/location.js';
import { PACKED_FOLDER, parsePacked } from '../../../lib/remote/ssm/packed.js';

const MOST_NAMES = 5;

/** Which values differ. A parameter that was written again with the same text and type is no change. */
export function changesBetween(before: Listings, after: Listings): NamedChange[] {
  const [old, next] = [contentsOf(before), contentsOf(after)];
  return [...new Set([...old.keys(), ...next.keys()])].sort().flatMap((name): NamedChange[] => {
    if (!old.has(name)) return [{ action: 'create', name }];
    if (!next.has(name)) return [{ action: 'delete', name }];
    return old.get(name) === next.get(name) ? [] : [{ action: 'update', name }];
  });
}

/** The same for one location. */
export function changesAt(location: string, before: Listings, after: Listings): NamedChange[] {
  return changesBetween({ [location]: before[location] ?? [] }, { [location]: after[location] ?? [] });
}

/** The first few names, for a message of one line. */
export function summaryOf(changes: readonly NamedChange[]): string {
  const names = changes.slice(0, MOST_NAMES).map(({ name }) => name);
  return names.join(', ') + (changes.length > MOST_NAMES ? ` and ${changes.length - MOST_NAMES} more` : '');
}

/** Each value's type and text, by its name. */
function contentsOf(listings: Listings): Map<string, string> {
  const contents = new Map<string, string>();
  for (const [location, parameters] of Object.entries(listings)) {
    for (const parameter of parameters) {
      for (const [name, text] of valuesIn(parameter, location)) contents.set(name, `${parameter.Type} ${text}`);
    }
  }
  return contents;
}

function valuesIn({ Name, Value }: Parameter, location: string): [name: string, text: string][] {
  const { path: folder } = meaningsOf({ name: location });
  if (!folder || !Name.startsWith(folder + PACKED_FOLDER)) return [[Name, Value]];
  try {
    return parsePacked(Value, Name).map(([path, text]) => [`${folder}${writtenName(path)} (packed)`, text]);
  } catch (error) {
    // A damaged document is one changed value. Validation says what is wrong with it.
    if (error instanceof ConfigError) return [[Name, Value]];
    throw error;
  }
}
