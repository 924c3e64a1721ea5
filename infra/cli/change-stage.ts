import { userInfo } from 'node:os';
import { attempt } from '../../lib/chain/chain.js';
import { ConfigError, type Diagnostic, fail } from '../../lib/errors/config-error.js';
import type { Push } from '../../lib/remote/ssm/lock.js';
import type { Parameter } from '../aws/parameter-path.js';
import { callerOf } from '../aws/ssm-access.js';
import { keyInOtherAccount, keyInOtherRegion, writeKeyOf } from '../deployment/keys.js';
import type { Place } from '../deployment/place.js';
import type { Stage } from '../deployment/stage.js';
import { type ApplyOptions, applyPlan, type Outcome } from '../parameters/apply.js';
import { type Plan, planPush } from '../parameters/plan.js';
import { InvalidResultError } from '../parameters/planning/validity.js';
import { reportsOf } from '../parameters/push-report.js';
import type { Request } from '../parameters/request.js';
import { remainderOf } from '../parameters/unfinished.js';
import type { Context, Exit } from './context.js';
import { publishAfterPush } from './mirror-publishing.js';
import { confirm, print, printJson, say, warn } from './output.js';
import { changesOf, describeOutcome, describePlan } from './plan-text.js';
import type { PathContents, StagePath } from './stage-path.js';

export interface ChangeFlags {
  readonly yes?: boolean;
  readonly dryRun?: boolean;
  readonly kmsKey?: string;
}

/** One command's change to a path. */
export interface Change extends Pick<ApplyOptions, 'describe'> {
  readonly request: Request;
  /** The path as it was when the request was made. */
  readonly contents: PathContents;
  readonly warningsFor?: (plan: Plan) => Diagnostic[];
  /** What to do after a failure, where the same command would mean something else by then. */
  readonly again?: string;
  /** More members for the result of `--json`. */
  readonly json?: object;
  /** What follows once SSM holds the values. Default: they are published to the mirror, if there is one. */
  readonly finish?: (plan: Plan) => Exit;
}

/** Plans a change to the stage's path, shows the plan, asks, and carries it out. */
export async function changeStage(context: Context, target: StagePath, change: Change, flags: ChangeFlags): Exit {
  const { stage, place, readers, store, where } = target;
  const { request, contents, describe } = change;
  const replan = (parameters: readonly Parameter[]) => planPush(request, parameters, readers);
  const aboutFlags = standInWarnings(context);
  const plan = await replan(contents.parameters).catch((error) => {
    warn([...aboutFlags, ...reportsOf(contents.pushes)]);
    return sayNothingWasWritten(error);
  });
  const keyId = keyFor(plan, stage, flags);
  const warnings = [
    ...aboutFlags,
    ...unfinishedWarnings(contents.pushes, plan),
    ...plan.warnings,
    ...(change.warningsFor?.(plan) ?? []),
    ...checkKey(plan, keyId, flags.kmsKey ? '--kms-key' : 'kmsKey', place),
  ];

  const { json } = context.flags;
  const hasWork = plan.steps.length > 0;
  const asks = hasWork && !flags.dryRun && !flags.yes;
  if (!json) print(describePlan(plan, readers.path));
  else if (asks) say(describePlan(plan, readers.path));
  // After the plan, so that a long one does not push them off the screen.
  warn(warnings);
  if (asks && !(await confirm('Apply this plan?'))) {
    say('Nothing was written.');
    return 1;
  }

  let outcome: Outcome = { written: [], deleted: [] };
  // A push that was killed after its last write leaves nothing to do but to clear its lock.
  if (!flags.dryRun && (hasWork || contents.pushes.length > 0)) {
    const options = { replan, keyId, describe, user: await userOf(target), onProgress: say };
    outcome = await untilInterrupted((signal) => applyPlan(plan, store, { ...options, signal }));
  }
  if (flags.dryRun && hasWork) say('Dry run: nothing was written.');
  else if (hasWork || outcome.failure) say(describeOutcome(outcome, change.again));

  if (json) {
    const planned = { dryRun: flags.dryRun === true, changes: changesOf(plan), unchanged: plan.unchanged };
    printJson({ ...where, ...planned, warnings: [...warnings, ...plan.risks], ...outcome, ...change.json });
  }
  if (outcome.failure) return 1;
  if (flags.dryRun) return 0;
  return change.finish ? change.finish(plan) : publishAfterPush(context, target.wholeStage);
}

function standInWarnings({ flags }: Context): Diagnostic[] {
  if (!flags.set) return [];
  const message = `does not store ${Object.keys(flags.set).join(', ')}; it only stands in for a missing value while the plan is checked`;
  return [{ name: '--set', message, hints: ['to store a value, use `stagebind set NAME=VALUE`'] }];
}

function unfinishedWarnings(pushes: readonly Push[], plan: Plan): Diagnostic[] {
  return pushes.flatMap((push) => reportsOf([push], remainderOf(push, plan) ? undefined : 'this plan clears that'));
}

async function userOf({ place, ssm }: StagePath): Promise<string> {
  const caller = place.account ? await callerOf(ssm.clientConfig) : undefined;
  return caller?.Arn ?? attempt(() => userInfo().username) ?? 'someone';
}

function sayNothingWasWritten(error: unknown): never {
  say(`Nothing was written${error instanceof InvalidResultError ? ', because the config would be invalid' : ''}.`);
  throw error;
}

const encrypts = ({ steps }: Plan) => steps.some(({ put }) => put?.Type === 'SecureString');

function keyFor(plan: Plan, { deployment }: Stage, { kmsKey: given }: ChangeFlags): string | undefined {
  const key = given ?? writeKeyOf(deployment.settings);
  if (typeof key !== 'object') return key;
  if (!encrypts(plan)) return undefined;
  const message = 'is known only to CloudFormation';
  return fail({ code: 'option', name: 'custom.stagebind.kmsKey', message, hints: ['pass --kms-key'] });
}

/** Throws if the plan cannot be written with this key, and gives the warnings. */
function checkKey(
  plan: Plan,
  key: string | undefined,
  name: string,
  place: Omit<Place, 'stage' | 'paths'>,
): Diagnostic[] {
  if (!encrypts(plan)) return [];
  const issues = keyInOtherRegion(key, place.region, name);
  if (issues.length > 0) sayNothingWasWritten(new ConfigError(issues));
  return keyInOtherAccount(key, place.account, name);
}

/** The first Ctrl-C or SIGTERM lets a push stop between two writes and hand back its lock. A second ends it at once. */
async function untilInterrupted<T>(task: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const controller = new AbortController();
  const stopListening = () => process.off('SIGINT', interrupt).off('SIGTERM', interrupt);
  const interrupt = () => {
    stopListening();
    controller.abort();
  };
  process.on('SIGINT', interrupt).on('SIGTERM', interrupt);
  try {
    return await task(controller.signal);
  } finally {
    stopListening();
  }
}
