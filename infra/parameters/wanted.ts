import { everyReading } from '../../lib/binding/reading.js';
import { Chain } from '../../lib/chain/chain.js';
import { Snapshot } from '../../lib/environment/snapshot.js';
import { fail } from '../../lib/errors/config-error.js';
import { readSources } from '../../lib/files/file-reader.js';
import { formatOf } from '../../lib/formats/formats.js';
import type { Property } from '../../lib/formats/property.js';
import { writtenName } from '../../lib/names/property-name.js';
import { isActive } from '../../lib/profiles/activation.js';
import type { Source } from '../../lib/sources/source.js';
import { normalizeEnvPrefix } from '../../lib/sources/variables.js';
import type { Stage } from '../deployment/stage.js';
import { type Address, addressOf } from './address.js';

/** One value of the file that is being pushed. */
export interface WantedValue extends Address {
  readonly text: string;
  readonly literal: boolean;
  readonly secret: boolean;
  readonly origin: string;
}

const CONDITION = /^(stagebind|spring)\.(config\.activate\.|profiles(\[|$))/i;
const CONTROL_KEY = /^(stagebind|spring)\.(config\.import|profiles\.)/i;

/** What a file sets for a stage. `current` says what its names mean: which are secret, and what a variable spells. */
export async function wantedValues(file: string, stage: Stage, current: Snapshot): Promise<WantedValue[]> {
  const format =
    formatOf(file) ??
    fail({ code: 'option', name: file, message: 'must be a .yml, .yaml, .properties, .json or .env file' });
  const variablePrefix = normalizeEnvPrefix(stage.manifest.envPrefix);
  const documents = (await readSources(file, format, file))
    .filter((source) => isActive(source, current.profiles, () => current.chain))
    .map(
      (source): Source =>
        source.variableNames
          ? {
              ...source,
              variablePrefix: source.properties.some(({ path }) => String(path[0]).startsWith(variablePrefix))
                ? variablePrefix
                : '',
            }
          : source,
    );
  const trial = new Snapshot(new Chain([...documents.toReversed(), ...current.chain.sources]), current);
  const definitions = [...stage.definitions.values()];
  const namesOfVariables = format === 'env' ? boundNames(trial, stage) : undefined;

  const wanted = new Map<string, WantedValue>();
  for (const { properties } of documents) {
    const values = properties.flatMap((property): WantedValue[] => {
      const { path, origin, type } = property;
      const name = writtenName(path);
      if (CONDITION.test(name)) return [];
      if (CONTROL_KEY.test(name))
        fail({ code: 'import', name, message: 'has effect only in a bundled file, not in SSM', origin });
      const bound = namesOfVariables?.get(property);
      const address = addressOf(bound === undefined ? path : [bound], definitions);
      const text = type === 'list' ? '[]' : type === 'map' ? '{}' : property.text;
      const listId = address.listId ?? (type === 'list' ? address.id : undefined);
      return [
        {
          ...address,
          listId,
          text,
          origin,
          literal: property.literal === true,
          secret: trial.secrecy.isSecretAsWritten(property),
        },
      ];
    });
    // A later document's list replaces an earlier one's whole.
    const lists = new Set(values.flatMap(({ listId }) => listId ?? []));
    for (const [id, { listId }] of wanted) if (listId !== undefined && lists.has(listId)) wanted.delete(id);
    for (const value of values) wanted.set(value.id, value);
  }
  return [...wanted.values()];
}

/** The property that each variable sets. Only the binder can tell `APP_MAX_SIZE` from `app.max.size`. */
function boundNames(trial: Snapshot, { definitions }: Stage): Map<Property, string> {
  const names = new Map<Property, string>();
  for (const definition of definitions.values()) {
    for (const { cursor, name } of everyReading(trial.read(definition))) {
      // A variable reached through a placeholder keeps its own name.
      for (const { node, hops } of cursor)
        if (node.property && hops === 0 && !names.has(node.property)) names.set(node.property, name);
    }
  }
  return names;
}
