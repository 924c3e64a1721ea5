import type { Reading } from '../../../lib/binding/reading.js';
import { isEnvShape } from '../../../lib/binding/shape.js';
import type { Snapshot } from '../../../lib/environment/snapshot.js';
import { fail } from '../../../lib/errors/config-error.js';
import { readSources } from '../../../lib/files/file-reader.js';
import { formatOf } from '../../../lib/formats/formats.js';
import type { Property } from '../../../lib/formats/property.js';
import { relaxed, type Segment, writtenName } from '../../../lib/names/property-name.js';
import { isActive } from '../../../lib/profiles/activation.js';
import { MASK } from '../../../lib/schemas/secret-value.js';
import type { Source } from '../../../lib/sources/source.js';
import { normalizeEnvPrefix } from '../../../lib/sources/variables.js';
import type { Parameter } from '../../aws/parameter-path.js';
import { type Address, addressOf, hasCompoundKey, storableText } from '../reading/address.js';
import { type Readers, referencedIn, View } from '../reading/readers.js';
import { holdsSecret } from '../reading/stored.js';
import type { WantedValue } from './wanted.js';

/** The stage's chain with the file on top. */
interface Trial {
  readonly snapshot: Snapshot;
  readonly definitions: Readers['definitions'];
  readonly view: View;
  readonly names: ReadonlyMap<Property, string>;
  readonly referenced: ReadonlySet<Property>;
}

const CONDITION = /^(stagebind|spring)\.(config\.activate\.|profiles(\[|$))/i;
const CONTROL_KEY = /^(stagebind|spring)\.(config\.import|profiles\.)/i;

/** The documents of a file to push. They are read once, so that what is stored is what the plan showed. */
export async function readValuesFile(file: string, format = formatOf(file)): Promise<Source[]> {
  const message = 'must be a .yml, .yaml, .properties, .json or .env file';
  return readSources(file, format ?? fail({ code: 'option', name: file, message }), file);
}

/** What the documents set for a stage. They are tried on top of its chain, to learn what their names mean. */
export async function valuesOfFile(
  documents: readonly Source[],
  parameters: readonly Parameter[],
  readers: Readers,
): Promise<WantedValue[]> {
  const current = await readers.snapshot(parameters);
  const prefix = normalizeEnvPrefix(readers.stage.manifest.envPrefix);
  const active = documents
    .filter((document) => isActive(document, current.profiles, () => current.chain))
    .map((document) => asTrialSource(document, prefix));
  const { definitions } = readers;
  const snapshot = await readers.snapshot(parameters, active.toReversed());
  const view = new View(snapshot, definitions);
  const trial = { snapshot, definitions, view, names: view.boundNames(), referenced: referencedIn(snapshot) };

  refuseSharedVariables(active, trial);

  const wanted = new Map<string, WantedValue>();
  for (const document of active) {
    const values = settingsIn(document).map((property) => wantedValue(property, document, trial));
    refuseSameName(settingsIn(document), values, trial);
    // A later document's list replaces an earlier one's whole.
    const lists = new Set(values.flatMap(({ listId }) => listId ?? []));
    for (const [id, { listId }] of wanted) if (listId !== undefined && lists.has(listId)) wanted.delete(id);
    for (const value of values) wanted.set(value.id, value);
  }
  return [...wanted.values()];
}

/** Names are read as SSM will read them, but those of a .env file as variables, with or without the prefix. */
function asTrialSource(document: Source, prefix: string): Source {
  if (!document.variableNames) return { ...document, kind: 'ssm' };
  const usesPrefix = document.properties.some(({ path }) => String(path[0]).startsWith(prefix));
  return { ...document, variablePrefix: usesPrefix ? prefix : '' };
}

function settingsIn({ properties }: Source): Property[] {
  // Of two lines with one name, the last counts.
  const latest = new Map(properties.map((property) => [JSON.stringify(property.path), property]));
  const settings = [...latest.values()].filter(({ path }) => !CONDITION.test(writtenName(path)));
  for (const { path, origin, parseError } of settings) {
    const name = writtenName(path);
    if (parseError) fail({ code: 'invalid', name, message: parseError, origin });
    if (CONTROL_KEY.test(name))
      fail({ code: 'import', name, message: 'has effect only in a bundled file, not in SSM', origin });
  }
  return settings;
}

function wantedValue(
  property: Property,
  { variableNames }: Source,
  { snapshot, definitions, view, names, referenced }: Trial,
): WantedValue {
  const asSpelled = addressOf(property.path, definitions);
  const boundName =
    variableNames || !asSpelled.shape || hasCompoundKey(property.path) ? names.get(property) : undefined;
  const address = boundName === undefined ? asSpelled : addressOf([boundName], definitions);
  if (variableNames) demandOneKey(property, address, view);
  refuseFilledMask(property, snapshot);
  refuseUnquotedSecret(property, definitions);
  const found = view.readingAt(address.id);
  const reading = property.type && found?.property === property ? found : undefined;
  return {
    ...address,
    listId: address.listId ?? (property.type === 'list' ? address.id : undefined),
    // A placeholder finds `DB_HOST` only under that name, so a flat name stays flat if anything reads it so.
    written: referenced.has(property) ? asSpelled.path : address.path,
    text: reading && takesNullAsText(reading) ? 'null' : storableText(property),
    literal: property.literal === true,
    secret: holdsSecret(property, snapshot),
    feedsSecret: snapshot.secrecy.isSecretInput(property),
    isRead: address.shape !== undefined || names.has(property) || referenced.has(property),
    fromVariable: variableNames,
    origin: property.origin,
    filledFrom: property.filledFrom,
    isNull: property.type === 'null',
    meant: reading && { value: reading.value },
    needsPacking: !variableNames && !referenced.has(property) && address.path.some(isBracketedName),
    keyedAs: hasCompoundKey(property.path) ? boundName : undefined,
  };
}

/** `[model-4.1]` or `[page[size]]`: a parameter could spell it, but would not keep it whole. */
const isBracketedName = (segment: Segment) => /^\[[\w-]+[.[][\w.[\]-]*\]$/.test(String(segment));

/** Untyped JSON can hold both `a.b` and `a: {b}`. */
function refuseSameName(properties: readonly Property[], values: readonly WantedValue[], { names }: Trial): void {
  const namesById = new Map<string, string>();
  properties.forEach((property, index) => {
    const [name, id = ''] = [names.get(property), values[index]?.id];
    const other = namesById.get(id);
    if (name && other && name !== other) {
      const message = `would be stored under the same name as ${other}`;
      fail({
        code: 'invalid',
        name,
        message,
        origin: property.origin,
        hints: ['store the value around them as one JSON text'],
      });
    }
    if (name) namesById.set(id, name);
  });
}

/** YAML reads `password: {abc}` as a map, whose key would be stored and shown as a name. */
function refuseUnquotedSecret({ path, type, origin }: Property, definitions: Trial['definitions']): void {
  const parent = type === 'blank' ? addressOf(path.slice(0, -1), definitions) : undefined;
  if (parent?.shape?.kind !== 'scalar' || !parent.shape.secret) return;
  const message = 'is a secret, but is written as a map';
  fail({ code: 'invalid', name: writtenName(parent.path), message, origin, hints: ['put it in quotes'] });
}

/** `[secret]` keeps a stored secret where it is, and has no text to lend to another line. */
function refuseFilledMask(property: Property, { chain }: Snapshot): void {
  const masked = chain.linesIn(property).find(({ text }) => text === MASK);
  if (!masked) return;
  const message = `is built from ${writtenName(masked.path)}, which is only ${MASK} in this file`;
  fail({ code: 'invalid', name: writtenName(property.path), message, origin: property.origin });
}

/** A variable cannot spell case or punctuation, so it may resemble several keys of a map. */
function demandOneKey(property: Property, { id }: Address, view: View): void {
  const others = view.idsSetBy(property).filter((other) => other !== id && relaxed(other) === relaxed(id));
  if (others.length > 0) refuseAmbiguous(property, [id, ...others]);
}

/** `DB_URL` sets that field of `defineEnv` and also `db.url`, but each has a parameter of its own. */
function refuseSharedVariables(documents: readonly Source[], { view, referenced }: Trial): void {
  const variables = view.boundNames(({ shape }) => isEnvShape(shape));
  const fields = view.boundNames(({ shape }) => !isEnvShape(shape));
  for (const property of documents.flatMap((document) => (document.variableNames ? document.properties : []))) {
    const [variable, field] = [variables.get(property), fields.get(property)];
    // One that a placeholder reads keeps its flat name, which sets both.
    if (variable && field && relaxed(variable) !== relaxed(field) && !referenced.has(property))
      refuseAmbiguous(property, [variable, field]);
  }
}

function refuseAmbiguous({ path, origin }: Property, meanings: readonly string[]): never {
  const hints = ['push a YAML or JSON file, which can spell the key exactly'];
  return fail({
    code: 'invalid',
    name: writtenName(path),
    message: `could mean ${meanings.join(' or ')}`,
    origin,
    hints,
  });
}

function takesNullAsText({ value, shape }: Reading): boolean {
  return value === null && (shape.kind === 'scalar' || shape.kind === 'union');
}
