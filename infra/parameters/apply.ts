import { hostname } from 'node:os';
import { ConfigError } from '../../lib/errors/config-error.js';
import { type LockRecord, lockText, type Push, withoutLocks } from '../../lib/remote/ssm/lock.js';
import type { Parameter } from '../aws/parameter-path.js';
import type { Plan } from './plan.js';
import { changesToRecord, remainderOf } from './unfinished.js';
import { type Lock, Queue, removeLock, succeeds, type Watcher, writeLock } from './writing/lock.js';
import { ConflictError, type PathStore, PushError } from './writing/path-store.js';
import { Writer, type WriterOptions } from './writing/writer.js';

export interface Outcome {
  readonly written: string[];
  readonly deleted: string[];
  /** What stopped the push. */
  readonly failure?: { readonly parameter: string; readonly cause: string; readonly conflict: boolean };
}

export interface ApplyOptions extends WriterOptions {
  /** Plans the same push against other parameters. */
  readonly replan: (parameters: readonly Parameter[]) => Promise<Plan>;
  /** Who is pushing, for the lock to say. */
  readonly user: string;
}

/** Carries out a plan under the path's lock, and reads it back. It stops at the first failure. */
export async function applyPlan(approved: Plan, store: PathStore, options: ApplyOptions): Promise<Outcome> {
  const { path, clock } = store;
  const owner: LockRecord = { state: 'running', user: options.user, host: hostname(), startedAt: clock.now() };
  const queue = new Queue(store, options);
  let lock: Lock | undefined;
  let writer: Writer | undefined;
  try {
    lock = await queue.acquire({ ...owner, ...changesToRecord(approved, path, approved.before) });
    const listing = await lock.list();
    const earlier = queue.pushesIn(listing).filter((push) => push.lock.Name !== lock?.name && push.state !== 'running');
    const before = withoutLocks(listing);
    const plan = isSameState(before, approved.before)
      ? { ...approved, before }
      : await planAgain(approved, before, options);
    await lock.keep({ ...owner, ...changesToRecord(plan, path, before) });
    writer = new Writer(store, lock, before, plan.steps, options);
    const stored = withoutLocks(await writer.run());
    if (!isSameState(stored, plan.after)) await checkStillInPlace(stored, options);
    for (const push of earlier) await settle(push, plan, store);
  } catch (error) {
    await (writer?.mayHaveWritten ? lock?.markStopped() : lock?.release());
    const failure = asPushError(error, path, options);
    return {
      written: writer?.written ?? [],
      deleted: writer?.deleted ?? [],
      failure: { parameter: failure.parameter, cause: failure.message, conflict: failure instanceof ConflictError },
    };
  }
  if (!(await lock.release()))
    options.onProgress(`Could not delete ${lock.name}. The values are stored; \`stagebind unlock\` deletes it.`);
  return { written: writer.written, deleted: writer.deleted };
}

/** Takes what a plan has put right off the lock of an earlier push. */
async function settle(push: Push, plan: Plan, store: PathStore): Promise<void> {
  const { Name, Value } = push.lock;
  const remainder = remainderOf(push, plan);
  if (!remainder) await removeLock(store, Name);
  else if (remainder.names && lockText(remainder) !== Value) await succeeds(writeLock(store, Name, remainder));
}

function isSameState(some: readonly Parameter[], others: readonly Parameter[]): boolean {
  const byName = new Map(others.map((parameter) => [parameter.Name, parameter]));
  const isAmongOthers = ({ Name, Value, Type }: Parameter) =>
    byName.get(Name)?.Value === Value && byName.get(Name)?.Type === Type;
  return some.length === others.length && some.every(isAmongOthers);
}

/** Someone has changed the path since the plan was shown. The push goes on if it would do nothing that was not shown. */
async function planAgain(approved: Plan, current: readonly Parameter[], { replan }: ApplyOptions): Promise<Plan> {
  const plan = await replan(current).catch(asConflict('someone else changed the path after the plan was made'));
  const shown = new Set(approved.edits.map(({ fingerprint }) => fingerprint));
  const unseen = plan.edits.find(({ fingerprint }) => !shown.has(fingerprint));
  if (unseen) throw new ConflictError(unseen.name, 'someone else changed it after the plan was made');
  const damaged = plan.discarded.find(
    (parameter) => !approved.discarded.some((old) => isSameState([old], [parameter])),
  );
  if (damaged) throw new ConflictError(damaged.Name, 'someone else changed it after the plan was made');
  const [risk] = approved.risks.length === 0 ? plan.risks : [];
  if (risk) throw new ConflictError(risk.name, `after someone else's change, it ${risk.message}`);
  return plan;
}

/** The console takes no lock, and an edit there may have shadowed a value or spoiled the config. */
async function checkStillInPlace(stored: readonly Parameter[], { replan }: ApplyOptions): Promise<void> {
  const { edits } = await replan(stored).catch(asConflict('someone else changed the path during this push'));
  if (edits[0]) throw new ConflictError(edits[0].name, 'someone else changed it during this push');
}

function asConflict(what: string): (error: unknown) => never {
  return (error) => {
    const [issue] = error instanceof ConfigError ? error.issues : [];
    throw issue ? new ConflictError(issue.name, `${what}, and now: ${issue.message}`) : error;
  };
}

function asPushError(error: unknown, path: string, { signal }: Watcher): PushError {
  if (error instanceof PushError) return error;
  if (signal?.aborted && error === signal.reason) return new PushError(path, 'interrupted');
  // A listing that fails is a ConfigError. Anything else is a bug.
  if (error instanceof ConfigError) return new PushError(path, error.issues[0]?.message ?? error.message);
  throw error;
}
