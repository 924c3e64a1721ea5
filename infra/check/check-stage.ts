import type { Reading } from '../../lib/binding/reading.js';
import type { Finding } from '../../lib/binding/report.js';
import { type ConfigIssue, fail, issuesOf } from '../../lib/errors/config-error.js';
import type { Definition } from '../../lib/runtime/definition.js';
import type { Consumer } from '../deployment/deployment.js';
import { allLambdaVariables } from '../deployment/lambda-variables.js';
import { type Conditions, type Stage, snapshotOf } from '../deployment/stage.js';
import { type CheckWarning, warningsFor } from './warnings.js';

export interface Verdict {
  readonly issues: ConfigIssue[];
  readonly warnings: CheckWarning[];
  /** Faults that were let pass, because a source that was not read may put them right. */
  readonly excused: ConfigIssue[];
}

export interface CheckConditions extends Conditions {
  readonly excuses?: (finding: Finding) => boolean;
}

/** For a build, which has no SSM to ask. */
export const FILES_ONLY: CheckConditions = { transport: undefined, excuses: ({ open }) => open };

/** Binds every config as each function of the stage would. */
export async function checkStage(stage: Stage, conditions: CheckConditions): Promise<Verdict> {
  const { deployment } = stage;
  const consumers: readonly Consumer[] =
    deployment.consumers.length > 0 ? deployment.consumers : [{ name: '', environment: deployment.environment }];
  const affected = new Map<string, { issue: ConfigIssue; names: Set<string> }>();
  const excused = new Map<string, ConfigIssue>();
  let warnings: CheckWarning[] | undefined;

  for (const group of groupAlike(consumers)) {
    const [{ environment, configs, name }] = group;
    const report = (issue: ConfigIssue) => {
      const key = JSON.stringify(issue);
      const entry = affected.get(key) ?? { issue, names: new Set<string>() };
      for (const consumer of group) entry.names.add(consumer.name);
      affected.set(key, entry);
    };
    try {
      const snapshot = await snapshotOf(stage, { ...allLambdaVariables(deployment), ...environment }, conditions);
      const readings = new Map<Definition, Reading>(
        [...stage.definitions.values()].map((definition) => [definition, snapshot.read(definition)]),
      );
      const used = configs?.map((config) => stage.definitions.get(config) ?? unknownConfig(name, config, stage));
      // JSON that only CloudFormation knows may set anything.
      const anythingMayBeSet = typeof environment.STAGEBIND_APPLICATION_JSON === 'object';
      for (const [definition, reading] of readings) {
        for (const finding of !used || used.includes(definition) ? snapshot.validate(reading).findings : []) {
          if (conditions.excuses?.(finding) || (anythingMayBeSet && finding.open))
            excused.set(finding.issue.name, finding.issue);
          else report(finding.issue);
        }
      }
      warnings ??= warningsFor(stage, snapshot, [...readings.values()]);
    } catch (error) {
      const issues = issuesOf(error);
      if (issues.some(({ code }) => code === 'unavailable' || code === 'denied'))
        return { issues: [...issues], warnings: [], excused: [] };
      issues.forEach(report);
    }
  }
  const issues = [...affected.values()].map(({ issue, names }) =>
    names.size === consumers.length
      ? issue
      : { ...issue, hints: [...(issue.hints ?? []), `in function ${[...names].join(', ')}`] },
  );
  return { issues, warnings: warnings ?? [], excused: [...excused.values()] };
}

function groupAlike(consumers: readonly Consumer[]): Iterable<[Consumer, ...Consumer[]]> {
  const groups = new Map<string, [Consumer, ...Consumer[]]>();
  for (const consumer of consumers) {
    const key = JSON.stringify([consumer.environment, consumer.configs]);
    if (!groups.get(key)?.push(consumer)) groups.set(key, [consumer]);
  }
  return groups.values();
}

function unknownConfig(consumer: string, config: string, { definitions }: Stage): never {
  const message = `no config is named ${JSON.stringify(config)}; the names are ${[...definitions.keys()].join(', ')}`;
  return fail({ code: 'option', name: `functions.${consumer}.stagebind.configs`, message });
}
