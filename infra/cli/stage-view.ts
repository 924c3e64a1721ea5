// A stage as `show`, `explain` and `diff` present it: for one function, or for all of them at once.
import { everyReading, type Reading } from '../../lib/binding/reading.js';
import type { Snapshot } from '../../lib/environment/snapshot.js';
import { issuesOf } from '../../lib/errors/config-error.js';
import type { Property } from '../../lib/formats/property.js';
import type { Definition } from '../../lib/runtime/definition.js';
import { type Awaited, awaitedValues } from '../check/awaited-values.js';
import {
  type Consumer,
  consumersOrPlain,
  groupAlike,
  plainConsumer,
  splitVariables,
} from '../deployment/deployment.js';
import { configsVariable } from '../deployment/preload.js';
import { configsOf, readsOf } from '../deployment/reads.js';
import { asLocalRun, type Conditions, type Stage, sharedVariables, snapshotOf } from '../deployment/stage.js';
import type { Context } from './context.js';

/** Who gives a value that this view does not have. */
export interface Supplier {
  /** The functions that have a value of their own. Empty if it is the same for all. */
  readonly functions: readonly string[];
  /** Only CloudFormation knows it. */
  readonly isDeferred: boolean;
}

export interface StageView {
  /** With `--function`, it has only that function's configs. */
  readonly stage: Stage;
  /** It has only the variables whose values are known here. */
  readonly snapshot: Snapshot;
  /** By the name of the value. */
  readonly suppliers: ReadonlyMap<string, Supplier>;
  readonly awaited: readonly Awaited[];
}

/** The view of a local run, which also holds local.env. */
export async function localView(context: Context): Promise<StageView> {
  return viewOf(context, asLocalRun(await context.stage(context.deployment()), context.localOptions));
}

export async function viewOf(context: Context, whole: Stage): Promise<StageView> {
  const { deployment, manifest } = whole;
  const consumer = context.consumer(deployment);
  const stage = consumer ? narrowedTo(consumer, whole) : whole;
  await context.announceRead(stage);
  const conditions = await context.conditions(deployment);
  const own = consumer && {
    ...splitVariables(consumer.environment).known,
    ...configsVariable(manifest, consumer),
  };
  const variables = { ...sharedVariables(stage), ...own };
  const snapshot = await snapshotOf(stage, variables, conditions);
  const { sources } = snapshot.chain;
  const awaited = awaitedValues(readsOf(stage, consumer ?? plainConsumer(deployment), sources), deployment);
  return { stage, snapshot, awaited, suppliers: await suppliersBeside(snapshot, stage, conditions) };
}

function narrowedTo(consumer: Consumer, stage: Stage): Stage {
  const { environment } = consumer;
  const chosen = configsOf(stage, consumer);
  const definitions = new Map([...stage.definitions].filter(([, definition]) => chosen.includes(definition)));
  return { ...stage, definitions, deployment: { ...stage.deployment, environment, consumers: [consumer] } };
}

/** The values that a deployed function takes from somewhere else than `shown` does. */
async function suppliersBeside(shown: Snapshot, stage: Stage, conditions: Conditions): Promise<Map<string, Supplier>> {
  const { deployment, definitions, manifest } = stage;
  const here = sourcesOfValues(shown, definitions.values());
  const suppliers = new Map<string, Supplier>();
  for (const group of groupAlike(consumersOrPlain(deployment))) {
    const [consumer] = group;
    const { environment, configs = [...definitions.keys()] } = consumer;
    const isOwn = (name: string) => JSON.stringify(environment[name]) !== JSON.stringify(deployment.environment[name]);
    const [own, { deferred }] = [Object.keys(environment).filter(isOwn), splitVariables(environment)];
    if (own.length === 0 && deferred.length === 0) continue;
    const variables = { ...sharedVariables(stage), ...environment, ...configsVariable(manifest, consumer) };
    // What keeps a function from loading is for `check` to report.
    const snapshot = await snapshotOf(stage, variables, conditions).catch((error) => void issuesOf(error));
    const used = configs.flatMap((name) => definitions.get(name) ?? []);
    for (const [name, { origins, reading }] of snapshot ? sourcesOfValues(snapshot, used) : []) {
      if (!reading.isSet || origins.join() === here.get(name)?.origins.join()) continue;
      const isShared =
        reading.deferred && !own.some((variable) => origins.some((each) => each.startsWith(`variable ${variable}=`)));
      const { functions = [], isDeferred = true } = suppliers.get(name) ?? {};
      suppliers.set(name, {
        functions: [...functions, ...(isShared ? [] : group.map((each) => each.name))],
        isDeferred: isDeferred && reading.deferred === true,
      });
    }
  }
  return suppliers;
}

/** Each single value, with all that it is made from. Its text would not do, since `${random.uuid}` differs every time. */
function sourcesOfValues(snapshot: Snapshot, definitions: Iterable<Definition>) {
  const readings = [...definitions].flatMap((definition) => [...everyReading(snapshot.read(definition))]);
  const originsOf = ({ property, cursor }: Reading): string[] => {
    const top = property ?? cursor[0]?.node.property;
    const values = new Set<Property>(top ? [top] : []);
    // The loop also visits what it adds.
    for (const value of values) {
      const used = snapshot.secrecy.usesOf(value).map((use) => use.property);
      for (const next of [value.container, ...used]) if (next) values.add(next);
    }
    return [...values].map(({ origin, text }) => (origin.startsWith('variable ') ? `${origin}=${text}` : origin));
  };
  const single = readings.filter(({ children }) => !children?.size);
  return new Map(single.map((reading) => [reading.name, { reading, origins: originsOf(reading) }]));
}

export function describeSupplier({ functions, isDeferred }: Supplier): string {
  if (functions.length === 0) return 'set at deployment';
  const who = `function${functions.length > 1 ? 's' : ''} ${functions.join(', ')}`;
  return isDeferred ? `set at deployment for ${who}` : `set by the variables of ${who}`;
}
