import { everyReading, type Reading } from '../../../lib/binding/reading.js';
import { isSecretField } from '../../../lib/binding/shape.js';
import { valuesAt, valuesUnder } from '../../../lib/chain/cursor.js';
import type { Candidate, Explanation } from '../../../lib/environment/environment.js';
import { explain as explainValues } from '../../../lib/environment/explain.js';
import type { Snapshot } from '../../../lib/environment/snapshot.js';
import { fail, printable } from '../../../lib/errors/config-error.js';
import { nearest } from '../../../lib/names/nearest.js';
import { elementsOf, relaxed, variableName, writtenName } from '../../../lib/names/property-name.js';
import { normalizeEnvPrefix } from '../../../lib/sources/variables.js';
import { defaultOf } from '../../reference/facts.js';
import { referenceRows } from '../../reference/rows.js';
import type { Context, Exit } from '../context.js';
import { paint, print, printJson } from '../output.js';

const keyOf = (name: string) =>
  elementsOf([name])
    .map(({ text }) => relaxed(text))
    .join('.');

/** It does not need the config to be valid: it is what one runs when it is not. */
export async function explain(context: Context, name: string): Exit {
  const { stage, snapshot } = await context.loadAsLocalRun();
  const roots = [...stage.definitions.values()].map((definition) => snapshot.read(definition));
  const wanted = keyOf(name);
  const isWanted = (other: string) =>
    keyOf(other) === wanted ||
    keyOf(other).startsWith(`${wanted}.`) ||
    name === variableName(other, normalizeEnvPrefix(stage.manifest.envPrefix));
  const leaves = roots.flatMap((root) => leafReadings(root, snapshot)).filter((leaf) => isWanted(leaf.name));
  const rows = referenceRows(stage.definitions);
  let explanations =
    leaves.length > 0 ? leaves.map((leaf) => fromReading(leaf, snapshot)) : unbound(name, roots, snapshot);
  if (explanations.length === 0)
    explanations = rows
      .filter((row) => isWanted(row.name))
      .map((row) => ({ name: row.name, winner: undefined, shadowed: [] }));
  if (explanations.length === 0) {
    const meant = nearest(name, rows, (row) => row.name);
    fail({
      code: 'missing',
      name,
      message: 'no source sets it, and no schema reads it',
      hints: meant ? [`did you mean ${meant.name}?`] : [],
    });
  }
  const [only] = explanations;
  if (context.flags.json)
    printJson(
      only && explanations.length === 1 && keyOf(only.name) === wanted ? only : { name, properties: explanations },
    );
  else print(explanations.flatMap(render).join('\n'));
  return 0;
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
  const inList = reading.name.includes('[') ? valuesAt(chain.find(reading.name)) : [];
  const values = [...new Set([...valuesAt(reading.cursor), ...inList])];
  const explanation = explainValues(reading.name, values, chain, secrecy, secrecy.hides(reading));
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
  const [top] = values;
  if (top) {
    const own = explainValues(name, values, chain, secrecy);
    const readings = roots.flatMap((root) => [...everyReading(root)]);
    const isShadowed =
      /\[\d+]/.test(name) &&
      !readings.some((reading) => valuesAt(reading.cursor).includes(top)) &&
      readings.some((list) => Array.isArray(list.value) && keyOf(name).startsWith(`${keyOf(list.name)}.`));
    return [isShadowed && own.winner ? { name, winner: undefined, shadowed: [own.winner, ...own.shadowed] } : own];
  }
  const below = cursor
    .flatMap(({ node, source }) => (source.variableNames ? [] : valuesUnder(node)))
    .map(({ path }) => writtenName(path));
  return [...new Set(below)].map((each) => explainValues(each, valuesAt(chain.find(each)), chain, secrecy));
}

function render({ name, winner, shadowed }: Explanation): string[] {
  const shown = ({ value, secret }: Candidate) =>
    value === undefined ? '(a placeholder is not set)' : secret ? value : JSON.stringify(value);
  const trace = ({ text, value, placeholders }: Candidate, indent: string): string[] => [
    ...(text === value ? [] : [`${indent}written ${JSON.stringify(text)}`]),
    ...placeholders.flatMap(({ name: key, from }) =>
      from
        ? [`${indent}\${${key}} = ${shown(from)} from ${from.origin}`, ...trace(from, `${indent}  `)]
        : [`${indent}\${${key}} is not set, so its default applies`],
    ),
  ];
  const details = [
    ...(winner ? [`  from ${winner.origin}`, ...trace(winner, '  ')] : []),
    ...shadowed.map((each) => `  shadows ${shown(each)} from ${each.origin}`),
  ];
  return [
    paint('bold', printable(winner ? `${name} = ${shown(winner)}` : `${name} is not set`)),
    ...details.map(printable),
  ];
}
