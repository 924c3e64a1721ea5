import { everyReading, type Reading } from '../../../lib/binding/reading.js';
import { boundNames } from '../../../lib/binding/values-read.js';
import { hasItems, type Place, valuesAt } from '../../../lib/chain/cursor.js';
import type { Declaration } from '../../../lib/environment/declarations.js';
import type { Snapshot } from '../../../lib/environment/snapshot.js';
import type { Property } from '../../../lib/formats/property.js';
import { writtenName } from '../../../lib/names/property-name.js';
import { type Address, idOf, isItemIndex } from './address.js';

/** What the binder makes of one chain. A push asks it which value wins, rather than repeat its rules. */
export class View {
  readonly #snapshot: Snapshot;
  readonly #readings = new Map<string, Reading>();
  readonly #roots: readonly Reading[];

  constructor(snapshot: Snapshot, definitions: readonly Declaration[]) {
    this.#snapshot = snapshot;
    this.#roots = definitions.map((definition) => snapshot.read(definition));
    for (const reading of this.#roots.flatMap((root) => [...everyReading(root)])) {
      const id = idOf([reading.name]);
      if (!this.#readings.has(id)) this.#readings.set(id, reading);
    }
  }

  readingAt(id: string): Reading | undefined {
    return this.#readings.get(id);
  }

  /** The field that each value sets. Only the binder can tell whether `MAX_SIZE` is `max-size` or `max.size`. */
  boundNames(): ReadonlyMap<Property, string> {
    return boundNames(this.#roots);
  }

  idsSetBy(property: Property): string[] {
    return [...this.#readings].flatMap(([id, reading]) => (reading.property === property ? id : []));
  }

  /** The stored or written value that decides a name. For a part of a JSON text, that is the text. */
  winnerAt({ id, path, listId }: Address): Property | undefined {
    // A list that comes from one text hides all that is stored beneath it, even fields that the text leaves unset.
    const list = listId === undefined ? undefined : this.readingAt(listId);
    const listText = list?.children && textOf(list);
    if (listText) return outermost(listText);
    const reading = this.readingAt(id) ?? this.#wholeAround(path);
    const winner = reading
      ? sourceOf(reading)
      : valuesAt(this.#snapshot.chain.findForPlaceholder(writtenName(path)))[0];
    return winner && outermost(winner);
  }

  /** A list or an untyped value comes from one place, which hides what others have inside it. */
  #wholeAround(path: Address['path']): Reading | undefined {
    const parents = path.map((_, depth) => this.readingAt(idOf(path.slice(0, depth))));
    const parent = parents.findLast((reading) => reading !== undefined);
    if (!parent) return undefined;
    const isList = (parent.chosen ?? parent).shape.kind === 'list' && path.some(isItemIndex);
    const isTextInPlaceOfKeys = parent.shape.kind !== 'scalar' && parent.text !== undefined;
    return isList || isTextInPlaceOfKeys ? parent : undefined;
  }
}

/** The values that a placeholder reads. */
export function referencedIn({ chain, secrecy }: Snapshot): Set<Property> {
  const uses = chain.sources.flatMap(({ properties }) => properties.flatMap((property) => secrecy.usesOf(property)));
  return new Set(uses.flatMap(({ property }) => property ?? []));
}

/** The one text that a reading comes from, unless it comes from parts. */
function textOf(reading: Reading): Property | undefined {
  const holdsParts = ({ node, source }: Place) =>
    reading.children !== undefined && (source.variableNames ? hasItems(node) : node.children !== undefined);
  return reading.cursor.find((place) => place.node.property || holdsParts(place))?.node.property;
}

function sourceOf(reading: Reading): Property | undefined {
  const text = textOf(reading);
  if (text) return text;
  for (const part of reading.children?.values() ?? []) {
    const source = sourceOf(part);
    if (source) return source;
  }
  return undefined;
}

const outermost = (property: Property): Property => (property.container ? outermost(property.container) : property);
