import { boundNames, everyReading, type Reading } from '../../../lib/binding/reading.js';
import { Chain } from '../../../lib/chain/chain.js';
import { hasItems, type Place, valuesAt } from '../../../lib/chain/cursor.js';
import type { Declaration } from '../../../lib/environment/declarations.js';
import { Snapshot } from '../../../lib/environment/snapshot.js';
import { ConfigError, fail } from '../../../lib/errors/config-error.js';
import type { Values } from '../../../lib/formats/object.js';
import type { Property } from '../../../lib/formats/property.js';
import { writtenName } from '../../../lib/names/property-name.js';
import type { RemoteLocation } from '../../../lib/remote/remote-source.js';
import { pathLocation } from '../../../lib/remote/ssm/location.js';
import { sourcesOf } from '../../../lib/remote/ssm/source.js';
import type { Source } from '../../../lib/sources/source.js';
import { asIfHolding, type Parameter, type Transport } from '../../aws/parameter-path.js';
import { type Awaited, awaitedValues, remedyFor } from '../../check/awaited-values.js';
import { checkStage, type Verdict } from '../../check/check-stage.js';
import { consumersOrPlain, groupAlike } from '../../deployment/deployment.js';
import { deployedVariables, readsOf } from '../../deployment/reads.js';
import { type Stage, sharedVariables, snapshotOf } from '../../deployment/stage.js';
import { type Address, idOf, isItemIndex } from './address.js';

/** Functions that have the same variables and use the same configs. */
interface Audience {
  readonly functions: readonly string[];
  readonly definitions: readonly Declaration[];
  /** Their chain, with nothing under the stage's path. */
  readonly base: Snapshot;
  readonly awaited: readonly Awaited[];
}

interface Conditions {
  readonly transport: Transport;
  /** Stand in for values that nothing here supplies. They hide none, since no function has them. */
  readonly standIns?: Values | undefined;
  /** The path is not the stage's own, so the config need not be complete. */
  readonly isShared?: boolean | undefined;
}

/**
 * Answers what a stage's functions would read if its path held certain parameters. Every other source is loaded once.
 * The shell's variables are left out: they could hide a bad value, and no function has them.
 */
export class Readers {
  readonly stage: Stage;
  readonly path: string;
  readonly isShared: boolean;
  readonly definitions: readonly Declaration[];
  readonly #conditions: Conditions;
  readonly #common: Snapshot;
  readonly #audiences: readonly Audience[];

  static async load(stage: Stage, conditions: Conditions): Promise<Readers> {
    const { deployment } = stage;
    const path = stagePath(stage);
    const withEmptyPath = {
      transport: asIfHolding(conditions.transport, path, []),
      defaults: conditions.standIns,
      mayBeAbsent: ({ name }: RemoteLocation) => `${name}/`.startsWith(path),
    };
    const common = await snapshotOf(stage, sharedVariables(stage), withEmptyPath);
    const audiences: Audience[] = [];
    for (const consumers of groupAlike(consumersOrPlain(deployment))) {
      const [first] = consumers;
      audiences.push({
        functions: consumers.map(({ name }) => name),
        definitions: (first.configs ?? [...stage.definitions.keys()]).flatMap(
          (name) => stage.definitions.get(name) ?? [],
        ),
        base: await snapshotOf(stage, deployedVariables(stage, first), withEmptyPath),
        awaited: awaitedValues(readsOf(stage, first), deployment),
      });
    }
    return new Readers(stage, conditions, common, audiences);
  }

  private constructor(stage: Stage, conditions: Conditions, common: Snapshot, audiences: readonly Audience[]) {
    this.stage = stage;
    this.path = stagePath(stage);
    this.isShared = conditions.isShared ?? false;
    this.definitions = [...stage.definitions.values()];
    this.#conditions = conditions;
    this.#common = common;
    this.#audiences = audiences;
  }

  /** The chain with the variables that all functions share, and with `above` laid over it. */
  async snapshot(parameters: readonly Parameter[], above: readonly Source[] = []): Promise<Snapshot> {
    const { higher, rest } = splice(this.#common, await this.#sourcesOf(parameters));
    return snapshotOver(this.#common, [...above, ...higher, ...rest]);
  }

  /** What the path itself yields: the chain without the variables and other sources that outrank it. */
  async ownView(parameters: readonly Parameter[]): Promise<View> {
    const { rest } = splice(this.#common, await this.#sourcesOf(parameters));
    return new View(snapshotOver(this.#common, rest), this.definitions);
  }

  /** `functions` is empty where all functions have the same view. */
  async functionViews(parameters: readonly Parameter[]): Promise<{ functions: readonly string[]; view: View }[]> {
    const sources = await this.#sourcesOf(parameters);
    return this.#audiences.map((audience) => ({
      functions: this.#audiences.length > 1 ? audience.functions : [],
      view: new View(snapshotFor(audience, sources), audience.definitions),
    }));
  }

  /** For each config of each kind of function, in a fixed order, whether it binds. */
  async validity(parameters: readonly Parameter[]): Promise<boolean[]> {
    const sources = await this.#sourcesOf(parameters);
    return this.#audiences.flatMap((audience) => {
      const snapshot = snapshotFor(audience, sources);
      return audience.definitions.map((definition) => binds(snapshot, definition, audience.awaited));
    });
  }

  /** What `check` would say. */
  check(parameters: readonly Parameter[]): Promise<Verdict> {
    const { transport, standIns } = this.#conditions;
    return checkStage(this.stage, {
      transport: asIfHolding(transport, this.path, parameters),
      defaults: standIns,
      // A list comes whole from one place, so no other path can complete an item.
      excuses: ({ open, issue, reading }) =>
        this.isShared && open && reading.text !== '' && !/\[\d+\]/.test(issue.name),
    });
  }

  #sourcesOf(parameters: readonly Parameter[]): Promise<Source[]> {
    return sourcesOf(pathLocation(this.path), parameters, this.#common.profiles);
  }
}

/** A chain with the path's sources in their place, cut in two just above them. */
function splice({ chain: { sources } }: Snapshot, own: readonly Source[]): { higher: Source[]; rest: Source[] } {
  const at = sources.findIndex(({ group }) => group === own[0]?.group);
  // A function's own variables may send it to other paths altogether.
  if (at < 0) return { higher: [], rest: [...sources] };
  return { higher: sources.slice(0, at), rest: [...own, ...sources.slice(at)] };
}

function snapshotFor({ base }: Audience, own: readonly Source[]): Snapshot {
  const { higher, rest } = splice(base, own);
  return snapshotOver(base, [...higher, ...rest]);
}

const snapshotOver = (base: Snapshot, sources: readonly Source[]) => new Snapshot(new Chain(sources), base);

function binds(snapshot: Snapshot, definition: Declaration, awaited: readonly Awaited[]): boolean {
  try {
    return snapshot.validate(snapshot.read(definition)).located.every((each) => remedyFor(each, awaited));
  } catch (error) {
    if (error instanceof ConfigError) return false;
    throw error;
  }
}

/** The path that `push` and `pull` work on: the one that wins. */
export function stagePath({ manifest }: Stage): string {
  const path = manifest.paths ? manifest.paths.at(-1) : undefined;
  return path ?? fail({ code: 'option', name: 'custom.stagebind.ssm', message: 'gives this stage no SSM path' });
}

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
  boundNames(ofConfigs: (root: Reading) => boolean = () => true): ReadonlyMap<Property, string> {
    return boundNames(this.#roots.filter(ofConfigs));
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
  const templates = chain.sources.flatMap(({ properties }) => properties.filter(({ literal }) => !literal));
  const uses = templates.flatMap((property) => secrecy.usesOf(property));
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
