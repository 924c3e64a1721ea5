import { createInterface } from 'node:readline/promises';
import { ConfigError, fail } from '../../../lib/errors/config-error.js';
import { asIfHolding, type Parameter, readPath, type Transport } from '../../aws/parameter-path.js';
import { checkStage } from '../../check/check-stage.js';
import { localVariables, type Stage, snapshotOf } from '../../deployment/stage.js';
import { applyPlan, type Outcome } from '../../parameters/apply.js';
import { type Plan, type PlanOptions, planPush } from '../../parameters/plan.js';
import { stagePath, storedValues } from '../../parameters/stored.js';
import { wantedValues } from '../../parameters/wanted.js';
import type { Context, Exit } from '../context.js';
import { count, print, printJson, say, table, warn } from '../output.js';
import { UsageError } from '../usage-error.js';

export interface PushFlags extends PlanOptions {
  readonly yes?: boolean;
  readonly dryRun?: boolean;
  readonly kmsKey?: string;
}

export async function push(context: Context, file: string, flags: PushFlags): Exit {
  const { json, offline, set: overrides } = context.flags;
  if (offline) throw new UsageError('push needs SSM, so it cannot run with --offline');
  const deployment = context.deployment();
  const stage = await context.stage(deployment);
  const { client, transport } = await context.ssm(deployment);
  const path = stagePath(stage);
  const parameters = await readPath(path, transport);
  const wanted = await wantedValues(file, stage, await snapshotOf(stage, localVariables(deployment), { transport }));
  const plan = planPush(path, wanted, storedValues(path, parameters, [...stage.definitions.values()]), flags);

  // The shell's variables are left out: they could hide a bad value, and no function has them.
  const { issues, warnings } = await checkStage(stage, {
    transport: asIfApplied(transport, path, parameters, plan),
    overrides,
  });
  if (issues.length > 0) {
    say('Nothing was written, because the config would be invalid.');
    throw new ConfigError(issues, deployment.stage);
  }
  const keyId = keyFor(plan, stage, flags);
  warn(warnings.filter(({ origin }) => origin?.startsWith('SSM ')));
  warn(
    plan.literalPlaceholders.map((name) => ({
      name,
      message: 'is stored as it is written: placeholders in a SecureString are not expanded',
    })),
  );

  const hasWork = plan.puts.length + plan.deletes.length > 0;
  const asks = hasWork && !flags.dryRun && !flags.yes;
  if (!json) print(describe(plan, path));
  else if (asks) say(describe(plan, path));
  if (asks && !(await confirm())) {
    say('Nothing was written.');
    return 1;
  }
  const outcome: Outcome = flags.dryRun ? { written: [], deleted: [] } : await applyPlan(plan, client, keyId, say);
  if (json)
    printJson({
      stage: deployment.stage,
      path,
      dryRun: flags.dryRun === true,
      changes: plan.changes,
      unchanged: plan.unchanged,
      ...outcome,
    });
  const done = `${count(outcome.written.length, 'parameter')} written, ${outcome.deleted.length} deleted`;
  if (outcome.failure)
    say(
      `Failed at ${outcome.failure.parameter}: ${outcome.failure.cause}\nBefore that: ${done}, as listed above. Run the same command again to finish.`,
    );
  else if (hasWork) say(flags.dryRun ? 'Dry run: nothing was written.' : `Done: ${done}.`);
  return outcome.failure ? 1 : 0;
}

/** Answers for the stage's path with what it would hold after the push. */
function asIfApplied(
  transport: Transport,
  path: string,
  current: readonly Parameter[],
  { puts, deletes }: Plan,
): Transport {
  const after = new Map([...current, ...puts].map((parameter) => [parameter.Name, parameter]));
  for (const name of deletes) after.delete(name);
  return asIfHolding(transport, path, [...after.values()]);
}

function keyFor({ puts }: Plan, { deployment }: Stage, { kmsKey: given }: PushFlags): string | undefined {
  const key = given ?? deployment.settings.kmsKey;
  if (typeof key !== 'object') return key;
  if (!puts.some(({ Type }) => Type === 'SecureString')) return undefined;
  return fail({
    code: 'option',
    name: 'custom.stagebind.kmsKey',
    message: 'is known only to CloudFormation',
    hints: ['pass --kms-key'],
  });
}

function describe({ changes, unchanged }: Plan, path: string): string {
  if (changes.length === 0) return `${path} is up to date (${count(unchanged, 'value')}).`;
  const rows = changes.map(({ action, name, parameter, secure }) => [
    `  ${action}`,
    parameter ?? `${name} (packed)`,
    secure ? 'SecureString' : '',
  ]);
  return [`Plan for ${path}`, table(rows), `${count(changes.length, 'change')}, ${unchanged} unchanged`].join('\n');
}

async function confirm(): Promise<boolean> {
  if (!process.stdin.isTTY)
    throw new UsageError('Nothing was written: there is no terminal to ask on. Pass --yes, or --dry-run.');
  const prompt = createInterface({ input: process.stdin, output: process.stderr });
  const closed = new Promise<string>((resolve) => prompt.once('close', () => resolve('')));
  const answer = await Promise.race([prompt.question('Apply this plan? [y/N] ').catch(() => ''), closed]);
  prompt.close();
  return /^y(es)?$/i.test(answer.trim());
}
