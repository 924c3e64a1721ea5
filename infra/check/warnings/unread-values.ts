import { ChainBinder } from '../../../lib/binding/binder.js';
import { valuesTaken } from '../../../lib/binding/other-options.js';
import { everyReading, type Reading, valuesRead } from '../../../lib/binding/reading.js';
import { optionsOf } from '../../../lib/binding/shape.js';
import type { Chain } from '../../../lib/chain/chain.js';
import { type Cursor, isNull, valuesAt, valuesUnder } from '../../../lib/chain/cursor.js';
import { placeholdersIn } from '../../../lib/chain/template.js';
import type { Property } from '../../../lib/formats/property.js';
import { nearest } from '../../../lib/names/nearest.js';
import { variableName, writtenName } from '../../../lib/names/property-name.js';
import type { Stage } from '../../deployment/stage.js';
import { referenceRows } from '../../reference/rows.js';
import { type CheckWarning, readingsOf, type Subject } from './warning.js';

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

/** A .env file often holds the tokens of other tools, and all of it is deployed. */
export function unreadVariables(subject: Subject): CheckWarning[] {
  const variables = importedVariables(subject.stage);
  if (variables.length === 0) return [];
  const used = valuesInUse(subject);
  const usedNames = new Set(variables.filter((value) => used.has(value)).map(({ path }) => path[0]));
  const suggest = suggester(subject);
  return variables
    .filter(({ path }) => !usedNames.has(path[0]))
    .map(({ path, keyOrigin, origin }) => {
      const name = writtenName(path);
      const meant = suggest(name);
      return {
        code: 'unread-variable',
        name,
        message: 'nothing reads this variable, but it goes into the layer with the rest of its file',
        origin: keyOrigin ?? origin,
        hints: [meant ? `did you mean ${variableName(meant)}?` : 'move it to a file that is not imported'],
      };
    });
}

const CONTROL_KEY = /^(stagebind|spring)[._](config|profiles)(\b|_)/i;

/** Every value that a field, a placeholder or stagebind itself reads, whether it wins or is shadowed. */
export function valuesInUse(subject: Subject): Set<Property> {
  const { roots, snapshot } = subject;
  const { chain, secrecy } = snapshot;
  const all = chain.sources.flatMap(({ properties }) => properties);
  // The unknown keys of a strict object have been reported already.
  const invalid = roots.flatMap((root) => [...everyReading(root)]).filter(({ issues }) => issues.length > 0);
  const used = new Set([
    ...roots.flatMap((root) => [...valuesRead(root), ...valuesOnTheWayTo(root.name, chain)]),
    ...roots.flatMap((root) => removedAbove(root.name, chain)),
    ...readingsOf(subject).flatMap((reading) => ofOtherOptions(reading, chain)),
    ...invalid.flatMap(({ cursor }) => allAt(cursor)),
    ...all.filter(({ path }) => CONTROL_KEY.test(writtenName(path))),
  ]);
  // The loop also visits what it adds.
  for (const value of used) {
    const names = value.literal ? [] : placeholdersIn(value.text).map(({ name }) => name);
    const named = names
      .filter(Boolean)
      .flatMap((name) => [
        ...allAt(chain.findForPlaceholder(name)),
        ...valuesOnTheWayTo(name, chain),
        ...removedAbove(name, chain),
      ]);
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

const outerNames = (name: string) => [...name.matchAll(/(?<=.)[.[]/g)].map(({ index }) => name.slice(0, index));

/** A `null` at an outer name, and what it removes from this one. */
export function removedAbove(name: string, chain: Chain): Property[] {
  const nulls = valuesAt(outerNames(name).flatMap((outer) => chain.find(outer).filter(isNull)));
  if (nulls.length === 0) return [];
  const kept = new Set(allAt(chain.find(name)));
  const removed = allAt(chain.findWithHidden(name)).filter((value) => !kept.has(value));
  return [...nulls, ...removed];
}

/** What a lower source wrote for an option of a union that a higher one did not pick. */
function ofOtherOptions({ name, shape, cursor }: Reading, chain: Chain): Property[] {
  if (shape.kind !== 'union') return [];
  const binder = new ChainBinder(chain);
  const lower = cursor.filter(({ source }) => source !== cursor[0]?.source);
  return lower.flatMap((place) =>
    optionsOf(shape).flatMap((option) => valuesTaken(binder.read(name, option, [place]))),
  );
}

/** `db: ${shared.db}`, or JSON at `db`, is read by whatever reads `db.host`. */
function valuesOnTheWayTo(name: string, chain: Chain): Property[] {
  return outerNames(name)
    .flatMap((outer) => chain.find(outer))
    .flatMap((place) => (place.node.property && chain.inner.inside(place).length > 0 ? place.node.property : []));
}
