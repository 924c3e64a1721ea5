import { everyReading, type Reading, someReading } from '../../lib/binding/reading.js';
import type { LocatedIssue } from '../../lib/binding/report.js';
import { CANNOT_BE_ASYNC, isAsyncError, runSchema } from '../../lib/binding/zod-run.js';
import { groupBy } from '../../lib/collections/groups.js';
import type { Snapshot } from '../../lib/environment/snapshot.js';
import { type ConfigIssue, type Diagnostic, issuesOf } from '../../lib/errors/config-error.js';
import { unsetIssues } from '../../lib/files/function-imports.js';
import { type Consumer, consumersOrPlain, groupAlike } from '../deployment/deployment.js';
import { configsOf, deployedVariables, readsOf } from '../deployment/reads.js';
import { type Conditions, type Stage, snapshotOf } from '../deployment/stage.js';
import { type Awaited, awaitedValues, remedyFor } from './awaited-values.js';
import { skippedRefinements } from './skipped-refinements.js';
import { changedResults } from './warnings/changed-results.js';
import { warningsForLambda } from './warnings/lambda-settings.js';
import type { CheckWarning, Subject } from './warnings/warning.js';
import { warningsForFunction, warningsForStage } from './warnings.js';

export interface Verdict {
  readonly issues: ConfigIssue[];
  readonly warnings: CheckWarning[];
  /** Issues that were let pass, because a source that was not read may put them right. */
  readonly excused: ConfigIssue[];
  /** Those that were let pass, because the deploy itself may put them right. */
  readonly awaited: ConfigIssue[];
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
  const consumers = consumersOrPlain(stage.deployment);
  const issues = new Tally<ConfigIssue>();
  const functionWarnings = new Tally<CheckWarning>();
  const excused = new Map<string, ConfigIssue>();
  const awaited = new Map<string, { issue: ConfigIssue; remedy: Awaited }>();
  let stageWarnings: CheckWarning[] | undefined;

  for (const group of groupAlike(consumers)) {
    const [consumer] = group;
    try {
      const { all, used } = await readAs(consumer, stage, conditions);
      const toCome = awaitedValues(used.reads, stage.deployment);
      for (const located of used.roots.flatMap((root) => issuesIn(root, used.snapshot))) {
        const { issue } = located;
        const remedy = remedyFor(located, toCome);
        if (isExcused(located, consumer, conditions)) excused.set(issue.name, issue);
        else if (remedy) awaited.set(issue.name, { issue, remedy });
        else issues.add(issue, group);
      }
      // A local run may not use the config, and offline it reads no import.
      if (!stage.manifest.local) for (const issue of unsetIssues(used.reads)) issues.add(issue, group);
      stageWarnings ??= warningsForStage(all);
      const changes = conditions.warnsOfChanges ? changedResults(used) : [];
      for (const warning of [...warningsForFunction(used), ...changes]) functionWarnings.add(warning, group);
      for (const each of stage.manifest.local ? [] : group)
        for (const warning of warningsForLambda(used, each)) functionWarnings.add(warning, [each]);
    } catch (error) {
      const thrown = issuesOf(error);
      const isOutOfReach = thrown.some(({ code }) => code === 'unavailable' || code === 'denied');
      if (isOutOfReach) return { issues: [...thrown], warnings: [], excused: [], awaited: [] };
      for (const issue of thrown) issues.add(issue, group);
    }
  }
  return {
    issues: issues.among(consumers),
    warnings: [...(stageWarnings ?? []), ...functionWarnings.among(consumers), ...uncheckedWarnings(awaited.values())],
    excused: [...excused.values()],
    awaited: [...awaited.values()].map(({ issue }) => issue),
  };
}

/** Reads the configs with a function's variables: all of them, and those that it uses. */
async function readAs(
  consumer: Consumer,
  stage: Stage,
  conditions: Conditions,
): Promise<{ all: Subject; used: Subject }> {
  const variables = deployedVariables(stage, consumer);
  const chosen = configsOf(stage, consumer);
  const snapshot = await snapshotOf(stage, variables, conditions);
  const definitions = [...new Set(stage.definitions.values())];
  const roots = definitions.map((definition) => snapshot.read(definition));
  const isUsed = definitions.map((definition) => chosen.includes(definition));
  const all = { stage, snapshot, variables, roots, reads: readsOf(stage, consumer, snapshot.chain.sources) };
  return { all, used: { ...all, roots: roots.filter((_, index) => isUsed[index]) } };
}

function uncheckedWarnings(awaited: Iterable<{ issue: ConfigIssue; remedy: Awaited }>): CheckWarning[] {
  return [...groupBy([...awaited], ({ remedy }) => remedy.name).values()].map((group) => {
    const { name, reason } = group[0].remedy;
    const names = group.map(({ issue }) => issue.name).join(', ');
    return { code: 'unchecked', name, message: `${reason}, so it is trusted to set ${names}` };
  });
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

const LIST_CONFIGS =
  'if a function does not use this config, list those that it does in its `stagebind.configs` (in CDK, `configs` of attach)';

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
      const hints = [...(item.hints ?? []), `in function ${[...names].join(', ')}`];
      const mayBeUnused = 'code' in item && (item.code === 'missing' || item.code === 'placeholder');
      const listsNone = consumers.some(({ name, configs }) => names.has(name) && !configs);
      return { ...item, hints: mayBeUnused && listsNone ? [...hints, LIST_CONFIGS] : hints };
    });
  }
}
