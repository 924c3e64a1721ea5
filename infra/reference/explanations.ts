import { boundNames, everyReading, type Reading } from '../../lib/binding/reading.js';
import { isSecretField } from '../../lib/binding/shape.js';
import { type Cursor, valuesAt } from '../../lib/chain/cursor.js';
import { type Candidate, type Explanation, explain } from '../../lib/environment/environment.js';
import type { Snapshot } from '../../lib/environment/snapshot.js';
import { childName, isIndex, parseName, relaxed, variableName } from '../../lib/names/property-name.js';
import { normalizeEnvPrefix } from '../../lib/sources/variables.js';
import type { Stage } from '../deployment/stage.js';
import { defaultOf } from './facts.js';
import { referenceRows } from './rows.js';

/** Equal for all the spellings of a name. */
export const keyOf = (name: string): string =>
  parseName(name)
    .map(({ text }) => relaxed(text))
    .join('.');

/** Explains each value at or under a name, which may also be written as a variable or a flat name is. */
export function explanationsOf(name: string, stage: Stage, snapshot: Snapshot): Explanation[] {
  const roots = [...stage.definitions.values()].map((definition) => snapshot.read(definition));
  const isWanted = matcherOf(name, roots, stage, snapshot);

  const removesIt = (leaf: Reading) => leaf.isNull && keyOf(name).startsWith(`${keyOf(leaf.name)}.`);
  const leaves = roots
    .flatMap((root) => leafReadings(root, snapshot))
    .filter((leaf) => isWanted(leaf.name) || removesIt(leaf));
  if (leaves.length > 0) return leaves.map((leaf) => fromReading(leaf, snapshot));
  const inSources = unbound(name, roots, snapshot);
  if (inSources.length > 0) return inSources;
  const inSchemas = referenceRows(stage.definitions).filter((row) => isWanted(row.name));
  return inSchemas.map((row) => ({ name: row.name, winner: undefined, shadowed: [] }));
}

function matcherOf(name: string, roots: readonly Reading[], { manifest }: Stage, { chain }: Snapshot) {
  const wanted = keyOf(name);
  const variable = variableName(name);
  const isFlat = /^\w+$/.test(name) && (name.includes('_') || name === variable);
  const envPrefix = normalizeEnvPrefix(manifest.envPrefix);
  // Only the binder knows what `DB_MAXSIZE` sets.
  const names = boundNames(roots);
  const spelled = isFlat ? valuesAt(chain.findForPlaceholder(variable)).map((value) => names.get(value)) : [];
  return (other: string): boolean => {
    if (`${keyOf(other)}.`.startsWith(`${wanted}.`) || spelled.includes(other)) return true;
    return isFlat && [variableName(other), variableName(other, envPrefix)].includes(variable);
  };
}

function leafReadings(reading: Reading, snapshot: Snapshot): Reading[] {
  const { children } = reading;
  return children?.size && !snapshot.secrecy.hides(reading)
    ? [...children.values()].flatMap((child) => leafReadings(child, snapshot))
    : [reading];
}

function fromReading(reading: Reading, snapshot: Snapshot): Explanation {
  const { chain, secrecy } = snapshot;
  // An item of a list does not see lower lists, but it does shadow them.
  const inList = reading.name.includes('[') ? chain.candidates(reading.name) : [];
  const values = [...new Set([...valuesAt([...reading.cursor, ...(reading.removed ?? [])]), ...inList])];
  const explanation = explain(reading.name, values, chain, secrecy, secrecy.hides(reading));
  const fallback = defaultOf(reading.shape);
  if (fallback === undefined) return explanation;
  const text = typeof fallback === 'string' ? fallback : JSON.stringify(fallback);
  const byDefault: Candidate = {
    value: text,
    text,
    origin: 'schema default',
    secret: isSecretField(reading.shape),
    placeholders: [],
  };
  const { winner, shadowed } = explanation;
  return reading.isSet
    ? { ...explanation, shadowed: [...shadowed, byDefault] }
    : { ...explanation, winner: byDefault, shadowed: winner ? [winner, ...shadowed] : [] };
}

/** A name that no schema reads: a variable, a key used only by placeholders, or an item of a shadowed list. */
function unbound(name: string, roots: readonly Reading[], { chain, secrecy }: Snapshot): Explanation[] {
  const cursor = chain.find(name);
  const values = valuesAt(cursor.length > 0 ? cursor : chain.findForPlaceholder(name));
  if (values.length === 0) {
    const below = [...new Set(namesUnder(name, cursor))];
    return below.map((each) => explain(each, valuesAt(chain.find(each)), chain, secrecy));
  }
  const own = explain(name, values, chain, secrecy);
  const readings = roots.flatMap((root) => [...everyReading(root)]);
  const isRead = readings.some((reading) => valuesAt(reading.cursor).some((value) => value === values[0]));
  const isInBoundList = readings.some(
    (list) => Array.isArray(list.value) && keyOf(name).startsWith(`${keyOf(list.name)}.`),
  );
  const isShadowedItem = /\[\d+]/.test(name) && isInBoundList && !isRead;
  return [isShadowedItem && own.winner ? { name, winner: undefined, shadowed: [own.winner, ...own.shadowed] } : own];
}

/** Variables are left out: those that merely start with the name may be anyone's. */
function namesUnder(name: string, cursor: Cursor): string[] {
  return cursor.flatMap((place) => {
    if (place.source.variableNames && place.source.kind !== 'ssm') return [];
    return [...(place.node.children?.values() ?? [])].flatMap((node) => {
      const below = childName(name, node.isItem && isIndex(node.key) ? Number(node.key) : node.key);
      return [...(node.property ? [below] : []), ...namesUnder(below, [{ ...place, node }])];
    });
  });
}
