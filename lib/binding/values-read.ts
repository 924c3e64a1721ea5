import { valuesAt, valuesUnder } from '../chain/cursor.js';
import type { Property } from '../formats/property.js';
import { childName, isIndex } from '../names/property-name.js';
import { everyReading, type Reading } from './reading.js';

/** The values that a reading and its parts took or shadowed, with the texts that they were cut from. */
export function valuesRead(root: Reading): Set<Property> {
  const read = new Set<Property>();
  for (const reading of everyReading(root)) {
    const { cursor, problems, property } = reading;
    // A list shadows lower lists whole, and a fault has been reported already.
    const shadowed = isList(reading) ? cursor.slice(property ? 0 : 1) : [];
    const whole = problems.some(({ code }) => code !== 'unknown-key') ? cursor : shadowed;
    for (const value of [...valuesAt(cursor), ...whole.flatMap(({ node }) => valuesUnder(node))]) read.add(value);
  }
  for (const { container } of read) if (container) read.add(container);
  return read;
}

/**
 * The name that each value sets, whether it wins or is shadowed. Only a schema can tell that `DB_MAX_SIZE` is
 * `db.max-size` and not `db.max.size`. A value that is reached through a placeholder keeps its own name, and is left out.
 */
export function boundNames(roots: readonly Reading[]): Map<Property, string> {
  const names = new Map<Property, string>();
  const note = (property: Property | undefined, name: string) => {
    if (property && !names.has(property)) names.set(property, name);
  };
  for (const reading of roots.flatMap((root) => [...everyReading(root)])) {
    for (const { node, hops } of reading.cursor) {
      if (hops > 0) continue;
      note(node.property, reading.name);
      for (const item of isList(reading) ? (node.children?.values() ?? []) : []) {
        if (isIndex(item.key)) note(item.property, childName(reading.name, Number(item.key)));
      }
    }
  }
  return names;
}

function isList({ value, children }: Reading): boolean {
  return children !== undefined && (Array.isArray(value) || value instanceof Set);
}
