import { everyReading, type Reading, someReading } from '../../lib/binding/reading.js';
import type { LocatedIssue } from '../../lib/binding/report.js';
import { CANNOT_BE_ASYNC, isAsyncError, runSchema } from '../../lib/binding/zod-run.js';
import { groupBy } from '../../lib/collections/groups.js';
import type { Snapshot } from '../../lib/environment/snapshot.js';
import { type ConfigIssue, type Diagnostic, issuesOf } from '../../lib/errors/config-error.js';
import { chooseConfigs } from '../../lib/runtime/preload.js';
import type { Consumer } from '../deployment/deployment.js';
import { allLambdaVariables } from '../deployment/lambda.js';
import { type Conditions, type Stage, snapshotOf } from '../deployment/stage.js';
import { skippedRefinements } from './skipped-refinements.js';
import { changedResults } from './warnings/changed-results.js';
import type { CheckWarning, Subject } from './warnings/warning.js';
import { warningsForFunction, warningsForStage } from './warnings.js';

export interface Verdict {
  readonly issues: ConfigIssue[];
  readonly warnings: CheckWarning[];
  /** Issues that were let pass, because a source that was not read may put them right. */
  readonly excused: ConfigIssue[];
}

export interface CheckConditions extends Conditions {
  readonly excuses?: (located: LocatedIssue) => boolean;
  /** Also warn of results that differ from those of the last release. */
  readonly warnsOfChanges?: boolean;
}

/** For a build, which has no SSM to ask. */
export const FILES_ONLY: CheckConditions = { transport: undefined, excuses: ({ open }) => open };

/** Binds every config as each function of the stage would. */
export async function checkStage(stage: Stage, conditions: CheckConditions): Promise<Verdict> {
  const { deployment } = stage;
  const consumers: readonly Consumer[] =
    deployment.consumers.length > 0 ? deployment.consumers : [{ name: '', environment: deployment.environment }];
  const issues = new Tally<ConfigIssue>();
  const functionWarnings = new Tally<CheckWarning>();
  const excused = new Map<string, ConfigIssue>();
  let stageWarnings: CheckWarning[] | undefined;

  for (const group of groupAlike(consumers)) {
    const [consumer] = group;
    try {
      const { all, used } = await readAs(consumer, stage, conditions);
      for (const located of used.roots.flatMap((root) => issuesIn(root, used.snapshot))) {
        if (isExcused(located, consumer, conditions)) excused.set(located.issue.name, located.issue);
        else issues.add(located.issue, group);
      }
      stageWarnings ??= warningsForStage(all);
      const changes = conditions.warnsOfChanges ? changedResults(used) : [];
      for (const warning of [...warningsForFunction(used), ...changes]) functionWarnings.add(warning, group);
    } catch (error) {
      const thrown = issuesOf(error);
      const isOutOfReach = thrown.some(({ code }) => code === 'unavailable' || code === 'denied');
      if (isOutOfReach) return { issues: [...thrown], warnings: [], excused: [] };
      for (const issue of thrown) issues.add(issue, group);
    }
  }
  return {
    issues: issues.among(consumers),
    warnings: [...(stageWarnings ?? []), ...functionWarnings.among(consumers)],
    excused: [...excused.values()],
  };
}

/** Reads the configs with a function's variables: all of them, and those that it uses. */
async function readAs(
  consumer: Consumer,
  stage: Stage,
  conditions: Conditions,
): Promise<{ all: Subject; used: Subject }> {
  const variables = { ...allLambdaVariables(stage.deployment), ...consumer.environment };
  const snapshot = await snapshotOf(stage, variables, conditions);
  const definitions = [...new Set(stage.definitions.values())];
  const chosen = chooseConfigs(stage.definitions, consumer.configs, `functions.${consumer.name}.stagebind.configs`);
  const roots = definitions.map((definition) => snapshot.read(definition));
  const isUsed = definitions.map((definition) => chosen.includes(definition));
  const all = { stage, snapshot, variables, roots };
  return { all, used: { ...all, roots: roots.filter((_, index) => isUsed[index]) } };
}

function issuesIn(root: Reading, snapshot: Snapshot): LocatedIssue[] {
  const { located } = snapshot.validate(root);
  const hasUnknownValues = located.some(({ open }) => open) || someReading(root, ({ deferred }) => deferred);
  const skipped = hasUnknownValues ? skippedRefinements(root, snapshot.secrecy) : [];
  return [...located, ...skipped, ...(located.every(({ open }) => open) ? asyncOptions(root) : [])];
}

/** When the transform of a union's option returns a promise, zod goes on to the next option without a word. */
function asyncOptions(root: Reading): LocatedIssue[] {
  return [...everyReading(root)].flatMap((reading) => {
    const schema = reading.chosen?.shape.schema;
    const outcome = schema && runSchema(schema, reading.value);
    if (outcome?.ok !== false || !isAsyncError(outcome.thrown?.error)) return [];
    return { issue: { code: 'invalid', name: reading.name, message: CANNOT_BE_ASYNC }, reading, open: false };
  });
}

function isExcused(located: LocatedIssue, { environment }: Consumer, { excuses }: CheckConditions): boolean {
  // JSON that only CloudFormation knows may set anything.
  const anythingMayBeSet = typeof environment.STAGEBIND_APPLICATION_JSON === 'object';
  return excuses?.(located) || (anythingMayBeSet && located.open);
}

/** Issues or warnings, each once, with the functions that have it. */
class Tally<T extends Diagnostic> {
  readonly #entries = new Map<string, { item: T; names: Set<string> }>();

  add(item: T, consumers: readonly Consumer[]): void {
    const key = JSON.stringify(item);
    const entry = this.#entries.get(key) ?? { item, names: new Set<string>() };
    for (const { name } of consumers) entry.names.add(name);
    this.#entries.set(key, entry);
  }

  /** One that only some of the functions have says which. */
  among(consumers: readonly Consumer[]): T[] {
    return [...this.#entries.values()].map(({ item, names }) => {
      if (names.size === consumers.length) return item;
      return { ...item, hints: [...(item.hints ?? []), `in function ${[...names].join(', ')}`] };
    });
  }
}

function groupAlike(consumers: readonly Consumer[]): Iterable<[Consumer, ...Consumer[]]> {
  return groupBy(consumers, ({ environment, configs }) => JSON.stringify([environment, configs])).values();
}
