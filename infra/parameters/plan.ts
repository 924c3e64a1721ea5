import type { Diagnostic } from '../../lib/errors/config-error.js';
import type { Parameter } from '../aws/parameter-path.js';
import { type Edit, editsFor, remaining } from './planning/edits.js';
import { droppedKeys, effectOf, hiddenPairs } from './planning/effect.js';
import { withInterimLists } from './planning/interim-list.js';
import { limitIssues } from './planning/limits.js';
import { packingSteps } from './planning/packing.js';
import { deleteStep, type Step, stateAfter, stepsFor } from './planning/steps.js';
import { invalidInterval, validateResult } from './planning/validity.js';
import { stackParameters, warningsFor } from './planning/warnings.js';
import { isWithin, liesUnder } from './reading/address.js';
import type { Readers } from './reading/readers.js';
import { isDamaged, type StoredValue, storedValues } from './reading/stored.js';
import type { Request } from './request.js';
import { replacedLists, targetsOf, throwIfAny } from './wanted/wanted.js';

/** All that a push will do. It holds secrets. */
export interface Plan {
  readonly before: readonly Parameter[];
  /** The values in `before`. */
  readonly stored: readonly StoredValue[];
  readonly after: readonly Parameter[];
  readonly edits: readonly Edit[];
  readonly steps: readonly Step[];
  /** The names of the interim lists, which the push stores only for as long as it runs. */
  readonly interimLists: readonly string[];
  /** Packed documents that cannot be read, and are deleted. */
  readonly discarded: readonly Parameter[];
  readonly unchanged: number;
  readonly warnings: readonly Diagnostic[];
  /** What a function that starts during the push could get. */
  readonly risks: readonly Diagnostic[];
  /** The names that it changes, and that every function takes from a higher source. */
  readonly shadowed: readonly string[];
  /** Whether the request says what this name is to be, even if that is no change. '' is the whole path. */
  speaksFor(id: string): boolean;
}

/** Works out the writes that take a path from `before` to what is requested. Throws rather than plan a bad push. */
export async function planPush(request: Request, before: readonly Parameter[], readers: Readers): Promise<Plan> {
  const { path, definitions } = readers;
  const { packed, prune, advanced, clears: cleared = [] } = request;
  const discarded = request.discardsDamaged ? before.filter((parameter) => isDamaged(parameter, path)) : [];
  const readable = before.filter((parameter) => !discarded.includes(parameter));
  const stored = await storedValues(readable, readers);
  const clears = (id: string) => {
    if (prune) return true;
    const value = cleared.length > 0 ? stored.find((each) => each.id === id) : undefined;
    return cleared.some((name) => (value ? liesUnder(value, name) : isWithin(id, name)));
  };
  const targets = targetsOf(await request.wanted(readable, stored), stored, definitions);
  const edits = editsFor(targets, stored, { path, packed, clears });

  const packing = { path, parameters: before, advanced };
  const ownSteps = stepsFor(edits, packingSteps(edits, stored, packing));
  throwIfAny(limitIssues(ownSteps, packing));

  const after = stateAfter(readable, ownSteps);
  const view = await readers.ownView(after);
  const effect = await effectOf(targets, after, view, readers);
  throwIfAny(effect.issues);
  const ofResult = request.mayBeInvalid ? [] : await validateResult({ before: readable, after, edits }, readers);
  const dropped = droppedKeys(
    targets.filter(({ id }) => !clears(id)),
    view,
  );
  throwIfAny([...dropped.issues, ...hiddenPairs(targets, remaining(stored, targets, edits), view)]);

  const change = { before: readable, after, readers, advanced };
  const { steps, interimLists, risks } = await withInterimLists(ownSteps, edits, change);
  // No function can load while a damaged document is there. Deleting it last hides every earlier step from them.
  const isSeen = discarded.length === 0 && !request.mayBeInvalid;
  const named = [...targets.map(({ id }) => id), ...replacedLists(targets)];
  return {
    before,
    stored,
    after,
    edits,
    steps: [...steps, ...discarded.map(({ Name }) => deleteStep(Name))],
    interimLists,
    discarded,
    unchanged: targets.length - edits.filter(({ target }) => target).length,
    warnings: [
      ...ofResult,
      ...effect.warnings,
      ...dropped.warnings,
      ...warningsFor({ targets, edits, stored, isShared: readers.isShared }, view),
      ...stackParameters(steps, readers.stage.deployment),
    ],
    risks: isSeen ? [...risks, ...(await invalidInterval(steps, readable, readers))] : [],
    shadowed: edits.flatMap(({ name, target }) => (target && effect.shadowedForAll.has(target) ? name : [])),
    speaksFor: (id) => clears(id) || named.some((name) => isWithin(id, name)),
  };
}
