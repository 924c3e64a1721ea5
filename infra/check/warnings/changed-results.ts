// Where a config binds to something else than it did in version 0.2. docs/upgrading.md lists the same changes.
import { ChainBinder } from '../../../lib/binding/binder.js';
import { mapEntries } from '../../../lib/binding/map-keys.js';
import { preferred } from '../../../lib/binding/option-choice.js';
import { isValid } from '../../../lib/binding/option-fit.js';
import { isPairs } from '../../../lib/binding/other-options.js';
import type { Reading } from '../../../lib/binding/reading.js';
import { optionsOf, type Shape } from '../../../lib/binding/shape.js';
import { keyedPlaces } from '../../../lib/binding/structure.js';
import type { Chain } from '../../../lib/chain/chain.js';
import { type Cursor, hasOnlyItems, isNull, originOf, type Place, valuesAt } from '../../../lib/chain/cursor.js';
import { isPlainObject } from '../../../lib/formats/object.js';
import type { Property } from '../../../lib/formats/property.js';
import { writtenName } from '../../../lib/names/property-name.js';
import { removedAbove } from './unread-values.js';
import { type CheckWarning, readingsOf, type Subject, usesIn } from './warning.js';

type Change = Pick<CheckWarning, 'name' | 'message' | 'origin'>;

export function changedResults(subject: Subject): CheckWarning[] {
  const { chain, secrecy } = subject.snapshot;
  const nulls = new Set([
    ...readingsOf(subject).flatMap(changedNulls),
    ...subject.roots.flatMap(({ name }) => nullsAbove(name, chain)),
    ...usesIn(subject).flatMap(({ placeholder: { name }, property }) =>
      property
        ? []
        : [...valuesAt(chain.findForPlaceholder(name).slice(0, 1).filter(isNull)), ...nullsAbove(name, chain)],
    ),
  ]);
  const changes = [
    ...[...nulls].map((value) => about(value, 'null now removes the value, and all that lower sources say there')),
    ...readingsOf(subject).flatMap((reading) => [
      ...changedOption(reading, chain),
      ...changedMerge(reading),
      ...changedJson(reading),
      // The keys of a secret text are secret.
      ...changedKeys(reading, chain).map((change) =>
        secrecy.hides(reading) ? { ...change, name: reading.name } : change,
      ),
    ]),
    ...usesIn(subject)
      .filter(({ placeholder, property }) => property?.origin === 'the stage' && placeholder.fallback !== undefined)
      .map(({ holder }) => about(holder, '${stage:…} now gives the stage, and not its default')),
    ...chain.sources
      .flatMap(({ kind, properties }) => (kind === 'ssm' ? [] : properties.filter(({ filledFrom }) => filledFrom)))
      .map((line) => about(line, '$NAME and ${NAME} are now filled in from earlier lines; single quotes keep them')),
  ];
  const hints = [
    'this differs from stagebind 0.2; once you have looked, `upgradeWarnings: false` in the settings hides it',
  ];
  return changes.map((change) => ({ code: 'changed-result', ...change, hints }));
}

function about({ path, container, origin }: Property, message: string): Change {
  return { name: writtenName((container ?? { path }).path), message, origin };
}

function nullsAbove(name: string, chain: Chain): Property[] {
  const values = removedAbove(name, chain);
  return values.some(({ type }) => type !== 'null') ? values.filter(({ type }) => type === 'null') : [];
}

/** A null was empty text, which hid a single value or a list, but no keys. In the JSON variables it was left out. */
function changedNulls(reading: Reading): Property[] {
  const { shape, cursor, removed = [], isSet, value } = reading;
  const own = valuesAt(cursor.filter(isNull));
  if (own.length === 0) return valuesAt(removed.filter(isNull));
  const wasEmpty = reading.isNull && !isSet && optionsOf(shape).some(takesEmptyText);
  const hasKeys = optionsOf(shape).some(({ kind }) => kind !== 'scalar' && kind !== 'list');
  const hidesKeys = hasKeys && removed.length > 0 && (value === undefined || isPlainObject(value));
  const wasLeftOut = reading.isNull && own.some(({ origin }) => origin.startsWith('variable '));
  return wasEmpty || hidesKeys || wasLeftOut ? own : [];
}

function takesEmptyText(shape: Shape): boolean {
  return shape.kind === 'scalar' ? ['string', 'secret'].includes(shape.scalar.type) : shape.kind !== 'object';
}

/** A plain union took the first option that fitted, whichever source it came from. */
function changedOption(reading: Reading, chain: Chain): Change[] {
  const { name, shape, cursor, chosen, property } = reading;
  if (shape.kind !== 'union' || shape.discriminator || !chosen) return [];
  const binder = new ChainBinder(chain);
  const options = property?.type === 'map' ? shape.options : preferred(shape.options, cursor);
  const first = options.find((option) => isValid(binder.read(name, option, cursor)));
  if (!first || first === chosen.shape) return [];
  return [
    {
      name,
      message: 'now takes another option of its union: the one that the highest source writes',
      origin: originAt(cursor),
    },
  ];
}

/** A lower `host:80`, or a list in SSM, was merged into a higher map, even where it could be a value of its own. */
function changedMerge({ name, shape, chosen, cursor, value }: Reading): Change[] {
  const isOpenMap = shape.kind === 'any' ? isPlainObject(value) : chosen?.shape.kind === 'map';
  const wasMerged = (place: Place) =>
    valuesAt([place]).some(isPairs) ||
    (hasOnlyItems(place) && (place.source.kind === 'ssm' || place.source.variableNames));
  const lower = isOpenMap ? cursor.slice(1).find(wasMerged) : undefined;
  return lower
    ? [{ name, message: 'no longer takes this lower value for keys of its own', origin: originOf(lower.node) }]
    : [];
}

/** `z.json()` was read as any other union, whose text and list came before its number and its map. */
function changedJson({ name, shape, value, text, cursor }: Reading): Change[] {
  if (shape.kind !== 'any' || !shape.member) return [];
  const wasText = typeof value === 'number' && String(value) !== text;
  const wasList = cursor[0]?.node.property?.type === 'map' || (isPlainObject(value) && '0' in value);
  const message = wasText ? 'is now a number, and not text' : 'is now an object, and not a list';
  return wasText || wasList ? [{ name, message, origin: originAt(cursor) }] : [];
}

/** Keys were found in the sources' trees alone, which split them at every dot and bracket. */
function changedKeys(reading: Reading, chain: Chain): Change[] {
  const { shape } = reading.chosen ?? reading;
  const fields = shape.kind === 'object' ? shape.fields.map(({ key }) => key) : [];
  const suspects = [...(reading.children ?? [])].filter(([key]) => /[.[]/.test(key) && !fields.includes(key));
  const [first] = suspects;
  if (!first) return [];
  const places = keyedPlaces({ ...reading, issues: [] }, reading.cursor, new ChainBinder(chain), 'a map');
  const search = {
    valueShape: first[1].shape,
    claimed: new Set<never>(),
    accepts: () => true,
    closedToVariables: false,
  };
  const before = mapEntries(places, search);
  return suspects
    .filter(([key]) => !before.has(key))
    .map(([, { name, cursor }]) => ({
      name,
      message: 'this key now stays whole, and is not split',
      origin: originAt(cursor),
    }));
}

const originAt = ([highest]: Cursor) => highest && originOf(highest.node);
