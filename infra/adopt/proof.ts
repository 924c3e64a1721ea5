// Builds the planned config beside the real one, and compares what each function would see with what it sees today.
import { cpSync, existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, relative, resolve } from 'node:path';
import type { ConfigIssue } from '../../lib/errors/config-error.js';
import { bindAll, variablesOf } from '../../lib/runtime/bindings.js';
import { chooseConfigs } from '../../lib/runtime/preload.js';
import type { Transport } from '../aws/parameter-path.js';
import { type Consumer, type DeclaredVariables, type Deployment, splitVariables } from '../deployment/deployment.js';
import { isPreloaded } from '../deployment/preload.js';
import { deployedVariables } from '../deployment/reads.js';
import { parseSettings } from '../deployment/settings.js';
import { type Stage, snapshotOf } from '../deployment/stage.js';
import type { Changes } from '../init/changes.js';
import type { Layout } from '../init/set-up.js';
import { prepareStage } from '../layer/prepare-stage.js';
import type { Plan } from './plan.js';
import type { Project, StageVariables } from './variables.js';

export interface Proof {
  readonly project: Project;
  readonly plan: Plan;
  readonly changes: Changes;
  readonly layout: Layout;
  /** Nothing if SSM is to be left out. */
  transportOf(deployment: Deployment): Promise<Transport | undefined>;
}

/** An issue for each variable that would differ. It throws if a function could not load the planned config. */
export async function differencesAfter(proof: Proof): Promise<ConfigIssue[]> {
  const { project, changes, layout } = proof;
  // At the same depth as the real ones, so that relative imports lead to the same files.
  const trialOf = (path: string) => join(dirname(path), `.stagebind-${process.pid}-${basename(path)}`);
  const dir = trialOf(layout.dir);
  const isInDir = (path: string) => !relative(layout.dir, path).startsWith('..');
  const inTrial = (path: string) => (isInDir(path) ? join(dir, relative(layout.dir, path)) : trialOf(path));
  try {
    if (existsSync(layout.dir))
      cpSync(layout.dir, dir, { recursive: true, filter: (path) => basename(path) !== 'node_modules' });
    const { created, updated } = changes.result;
    const planned = [...created, ...updated].map((name) => resolve(changes.root, name)).filter(isInDir);
    for (const path of [...planned, layout.schema]) {
      mkdirSync(dirname(inTrial(path)), { recursive: true });
      writeFileSync(inTrial(path), changes.read(path));
    }
    const issues: ConfigIssue[] = [];
    for (const stage of project.stages)
      issues.push(...(await inStage(stage, { dir, schema: inTrial(layout.schema) }, proof)));
    return issues;
  } finally {
    for (const path of [dir, inTrial(layout.schema)]) rmSync(path, { recursive: true, force: true });
  }
}

async function inStage(today: StageVariables, places: object, proof: Proof): Promise<ConfigIssue[]> {
  const { project, plan, layout } = proof;
  const moved = plan.moves.map(({ name }) => name);
  const environment = project.valuesWithout(moved, today);
  const settings = parseSettings({ ...today.deployment.settings, ...layout.settings, ...places, compileCache: false });
  const deployment = { ...today.deployment, service: layout.service, settings, environment, consumers: [] };
  const { stage } = await prepareStage(deployment);
  const transport = await proof.transportOf(deployment);

  const functionsByName = new Map<string, string[]>();
  const functions = today.functions.length > 0 ? today.functions : [{ name: '', own: {} }];
  for (const { own, withoutLayer, hasNoVariables, ...rest } of functions) {
    const [before, real] = [
      { ...today.values, ...own },
      { ...environment, ...own },
    ];
    const exported = withoutLayer ? {} : await exportedTo({ ...rest, environment: real }, stage, transport);
    const [was, willBe] = [textsOf(before), { ...exported, ...textsOf(real) }];
    // Such a one keeps its line, though the framework may never give the same value twice.
    const differs = (name: string) =>
      today.traces.get(name)?.isOpaque ? name in was !== name in willBe : was[name] !== willBe[name];
    const names = new Set([
      ...Object.keys(was),
      ...Object.keys(textsOf(real)),
      ...moved,
      ...plan.stays.map(({ name }) => name),
    ]);
    for (const name of hasNoVariables ? [] : [...names].filter(differs))
      functionsByName.set(name, [...(functionsByName.get(name) ?? []), rest.name]);
  }
  return [...functionsByName].map(([name, names]) => ({
    code: 'invalid',
    name,
    message: `would differ in stage ${deployment.stage}${names[0] ? `, for function ${names.join(', ')}` : ''}`,
    hints: [
      "a value in the stage's SSM path, or in a config file that is there already, may win over the one that moves",
    ],
  }));
}

async function exportedTo(consumer: Consumer, stage: Stage, transport: Transport | undefined) {
  if (!isPreloaded(stage.manifest.preload, consumer)) return {};
  const snapshot = await snapshotOf(stage, deployedVariables(stage, consumer), { transport });
  return variablesOf(bindAll(snapshot, chooseConfigs(stage.definitions, consumer.configs), undefined, new Map()));
}

function textsOf(variables: DeclaredVariables): Record<string, string | undefined> {
  const { known, deferred } = splitVariables(variables);
  return { ...known, ...Object.fromEntries(deferred.map((name) => [name, JSON.stringify(variables[name])])) };
}
