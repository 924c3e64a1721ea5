import { ConfigError, type Diagnostic, fail } from '../../lib/errors/config-error.js';
import type { Parameter } from '../aws/parameter-path.js';
import { keyInOtherAccount, keyInOtherRegion, writeKeyOf } from '../deployment/keys.js';
import type { Place } from '../deployment/place.js';
import type { Stage } from '../deployment/stage.js';
import { applyPlan, type Outcome } from '../parameters/apply.js';
import { withoutLocks } from '../parameters/lock-record.js';
import { InvalidResultError, type Plan, planPush } from '../parameters/plan.js';
import { Readers } from '../parameters/reading/readers.js';
import { type Request, restoreRequest } from '../parameters/request.js';
import { Queue } from '../parameters/writing/lock.js';
import { PathStore } from '../parameters/writing/path-store.js';
import type { Context, Exit } from './context.js';
import { publishAfterPush } from './mirror-access.js';
import { confirm, print, printJson, say, warn } from './output.js';
import { changesOf, describeOutcome, describePlan } from './plan-text.js';

export interface ChangeFlags {
  readonly yes?: boolean;
  readonly dryRun?: boolean;
  readonly kmsKey?: string;
}

export interface ChangeExtras {
  /** What to run after a failure, where the same command would mean something else by then. */
  readonly again?: string;
  /** More members for the result of `--json`. */
  readonly json?: object;
}

/** Makes the stage's path yield what it did when it held `parameters`, as a push would. */
export function restoreParameters(
  context: Context,
  parameters: readonly Parameter[],
  flags: ChangeFlags,
  extras?: ChangeExtras,
): Exit {
  return changeStage(context, (readers) => restoreRequest(parameters, readers), flags, extras);
}

/** Plans a change to the stage's path, shows the plan, asks, and carries it out. */
export async function changeStage(
  context: Context,
  makeRequest: (readers: Readers) => Promise<Request>,
  flags: ChangeFlags,
  extras: ChangeExtras = {},
): Exit {
  const { json, set: overrides } = context.flags;
  const deployment = context.deployment();
  const stage = await context.stage(deployment);
  const ssm = await context.ssm(deployment);
  const { region, account } = await context.announce(deployment);
  const readers = await Readers.load(stage, { transport: ssm.transport, overrides });
  const { path } = readers;
  const request = await makeRequest(readers);
  const planFor = (parameters: readonly Parameter[]) => planPush(request, parameters, readers);

  const store = new PathStore(path, ssm);
  const listing = await new Queue(store, { onProgress: say }).quietListing();
  const parameters = withoutLocks(path, listing);
  const plan = await planFor(parameters).catch(sayNothingWasWritten);
  const keyId = keyFor(plan, stage, flags);
  const keyWarnings = checkKey(plan, keyId, flags.kmsKey ? '--kms-key' : 'kmsKey', { region, account });

  const hasWork = plan.steps.length > 0;
  const asks = hasWork && !flags.dryRun && !flags.yes;
  warn([...plan.warnings, ...keyWarnings]);
  if (!json) print(describePlan(plan, path));
  else if (asks) say(describePlan(plan, path));
  if (asks && !(await confirm('Apply this plan?'))) {
    say('Nothing was written.');
    return 1;
  }

  // A push that was killed after its last write leaves nothing to do but to clear its lock.
  const applies = !flags.dryRun && (hasWork || listing.length > parameters.length);
  const outcome: Outcome = applies
    ? await untilInterrupted((signal) => applyPlan(plan, store, { replan: planFor, keyId, onProgress: say, signal }))
    : { written: [], deleted: [] };
  if (flags.dryRun && hasWork) say('Dry run: nothing was written.');
  else if (hasWork || outcome.failure) say(describeOutcome(outcome, extras.again));

  if (json) {
    const { unchanged, risks, warnings } = plan;
    const place = { stage: deployment.stage, path, region, account };
    const planned = { dryRun: flags.dryRun === true, changes: changesOf(plan), unchanged };
    printJson({ ...place, ...planned, warnings: [...warnings, ...keyWarnings, ...risks], ...outcome, ...extras.json });
  }
  if (outcome.failure) return 1;
  return flags.dryRun ? 0 : publishAfterPush(context, stage);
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
