import { ConfigError, type Diagnostic } from '../../lib/errors/config-error.js';
import type { Parameter } from '../aws/parameter-path.js';
import { type Edit, editsFor, remaining } from './planning/edits.js';
import { droppedKeys, effectOf, hiddenPairs } from './planning/effect.js';
import { changingLists } from './planning/interim-list.js';
import { limitIssues } from './planning/limits.js';
import { packingSteps } from './planning/packing.js';
import { type Schedule, schedule } from './planning/schedule.js';
import { deleteStep, stateAfter, stepsFor } from './planning/steps.js';
import { stackParameters, warningsFor } from './planning/warnings.js';
import type { Readers } from './reading/readers.js';
import { isDamaged, type StoredValue, storedValues } from './reading/stored.js';
import type { Request } from './request.js';
import { type Target, targetsOf, throwIfAny } from './wanted/wanted.js';

/** All that a push will do. It holds secrets, so only names from it may be shown. */
export interface Plan extends Schedule {
  readonly before: readonly Parameter[];
  readonly after: readonly Parameter[];
  readonly edits: readonly Edit[];
  /** Packed documents that cannot be read, and are deleted. */
  readonly discarded: readonly Parameter[];
  readonly unchanged: number;
  readonly warnings: readonly Diagnostic[];
}

/** The config that a push would leave does not bind. */
export class InvalidResultError extends ConfigError {
  // ConfigError recognises its instances by a brand. Inherited, that would make every ConfigError one of these.
  static override [Symbol.hasInstance](value: unknown): boolean {
    return Object(value).constructor === InvalidResultError;
  }
}

/** Works out the writes that take a path from `before` to what is requested. Throws rather than plan a bad push. */
export async function planPush(request: Request, before: readonly Parameter[], readers: Readers): Promise<Plan> {
  const { path, definitions } = readers;
  const { packed, prune, advanced } = request;
  const discarded = request.discardsDamaged ? before.filter((parameter) => isDamaged(parameter, path)) : [];
  const readable = before.filter((parameter) => !discarded.includes(parameter));
  const stored = await storedValues(readable, readers);
  const targets = targetsOf(await request.wanted(readable, stored), stored, definitions);
  const edits = editsFor(targets, stored, { path, packed, prune });

  const packing = { path, parameters: before, advanced };
  const ownSteps = stepsFor(edits, packingSteps(edits, stored, packing));
  throwIfAny(limitIssues(ownSteps, packing));

  const after = stateAfter(readable, ownSteps);
  const warnings = await checkResult({ stored, targets, edits, after }, request, readers);
  const lists = changingLists(targets, edits, ownSteps);
  const { steps, interimLists, risks } = await schedule(ownSteps, lists, {
    before: readable,
    after,
    readers,
    advanced,
  });
  return {
    before,
    after,
    edits,
    discarded,
    // No function can load while a damaged document is there. Deleting it last hides every earlier step from them.
    steps: [...steps, ...discarded.map(({ Name }) => deleteStep(Name))],
    interimLists,
    risks: discarded.length > 0 ? [] : risks,
    unchanged: targets.length - edits.filter(({ target }) => target).length,
    warnings: [...warnings, ...stackParameters(steps, readers.stage.deployment)],
  };
}

interface Result {
  readonly stored: readonly StoredValue[];
  readonly targets: readonly Target[];
  readonly edits: readonly Edit[];
  readonly after: readonly Parameter[];
}

/** Throws unless the path will yield what was asked for, keep the rest, and bind. Returns the warnings. */
async function checkResult(
  { stored, targets, edits, after }: Result,
  { prune }: Request,
  readers: Readers,
): Promise<Diagnostic[]> {
  const view = await readers.ownView(after);
  const effect = await effectOf(targets, after, view, readers);
  throwIfAny(effect.issues);
  const verdict = await readers.check(after);
  if (verdict.issues.length > 0) throw new InvalidResultError(verdict.issues, readers.stage.deployment.stage);
  const dropped = droppedKeys(prune ? [] : targets, view);
  throwIfAny([...dropped.issues, ...hiddenPairs(targets, remaining(stored, targets, edits), view)]);

  const ofSsm = verdict.warnings.filter(({ origin }) => origin?.startsWith('SSM '));
  return [...ofSsm, ...effect.warnings, ...dropped.warnings, ...warningsFor(edits, stored, view)];
}
