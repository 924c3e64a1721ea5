import { everyReading } from '../../../lib/binding/reading.js';
import { valuesRead } from '../../../lib/binding/values-read.js';
import type { Chain } from '../../../lib/chain/chain.js';
import { type Cursor, valuesUnder } from '../../../lib/chain/cursor.js';
import { placeholdersIn } from '../../../lib/chain/template.js';
import type { Property } from '../../../lib/formats/property.js';
import { writtenName } from '../../../lib/names/property-name.js';
import type { Stage } from '../../deployment/stage.js';
import type { Subject } from './warning.js';

const CONTROL_KEY = /^(stagebind|spring)[._](config|profiles)(\b|_)/i;

/** Every value that a field, a placeholder or stagebind itself reads, whether it wins or is shadowed. */
export function valuesInUse({ roots, snapshot: { chain, secrecy } }: Subject): Set<Property> {
  const all = chain.sources.flatMap(({ properties }) => properties);
  // The unknown keys of a strict object have been reported already.
  const faulty = roots.flatMap((root) => [...everyReading(root)]).filter(({ problems }) => problems.length > 0);
  const used = new Set([
    ...roots.flatMap((root) => [...valuesRead(root), ...valuesOnTheWayTo(root.name, chain)]),
    ...faulty.flatMap(({ cursor }) => allAt(cursor)),
    ...all.filter(({ path }) => CONTROL_KEY.test(writtenName(path))),
  ]);
  // The loop also visits what it adds.
  for (const value of used) {
    const names = value.literal ? [] : placeholdersIn(value.text).map(({ name }) => name);
    const named = names
      .filter(Boolean)
      .flatMap((name) => [...allAt(chain.findForPlaceholder(name)), ...valuesOnTheWayTo(name, chain)]);
    // A name that is itself built from placeholders is known only by resolving it.
    const resolved = secrecy.usesOf(value).flatMap((use) => use.property ?? []);
    for (const other of [...named, ...resolved, value.container]) if (other) used.add(other);
  }
  return used;
}

/** The values of the .env files that the stage imports. */
export function importedVariables({ manifest }: Stage): Property[] {
  return manifest.files.entries.flatMap((entry) =>
    entry.kind === 'file' && entry.variableNames ? entry.properties : [],
  );
}

const allAt = (cursor: Cursor) => cursor.flatMap(({ node }) => valuesUnder(node));

/** `db: ${shared.db}`, or JSON at `db`, is read by whatever reads `db.host`. */
function valuesOnTheWayTo(name: string, chain: Chain): Property[] {
  const outerNames = [...name.matchAll(/(?<=.)[.[]/g)].map(({ index }) => name.slice(0, index));
  return outerNames
    .flatMap((outer) => chain.find(outer))
    .flatMap((place) => (place.node.property && chain.inner.inside(place).length > 0 ? place.node.property : []));
}
