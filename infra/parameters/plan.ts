import { ConfigError } from '../../lib/errors/config-error.js';
import type { Parameter } from '../aws/parameter-path.js';
import { type Edit, editsFor } from './planning/edits.js';
import { effectOf, type Warning } from './planning/effect.js';
import { limitIssues } from './planning/limits.js';
import { changingLists } from './planning/list-cover.js';
import { type Schedule, schedule } from './planning/schedule.js';
import { stateAfter } from './planning/step.js';
import { stepsFor } from './planning/steps.js';
import type { Readers } from './reading/readers.js';
import { storedValues } from './reading/stored.js';
import type { Request } from './request.js';
import { targetsOf } from './wanted/targets.js';
import { refuse } from './wanted/wanted.js';

/** All that a push will do. It holds secrets, so only names from it may be shown. */
export interface Plan extends Schedule {
  readonly before: readonly Parameter[];
  readonly after: readonly Parameter[];
  readonly edits: readonly Edit[];
  readonly unchanged: number;
  readonly warnings: readonly Warning[];
}

/** The config that a push would leave does not bind. */
export class InvalidResult extends ConfigError {
  // ConfigError's own `instanceof` is true for all of its kind.
  static override [Symbol.hasInstance](value: unknown): boolean {
    return Object(value).constructor === InvalidResult;
  }
}

/** Works out the writes that take a path from `before` to what is requested. Throws rather than plan a bad push. */
export async function planPush(request: Request, before: readonly Parameter[], readers: Readers): Promise<Plan> {
  const { path, definitions, stage } = readers;
  const { packed, prune, advanced } = request;
  const stored = await storedValues(before, readers);
  const targets = targetsOf(await request.wanted(before, stored), stored, definitions);
  const edits = editsFor(targets, stored, { path, definitions, packed, prune });

  const packing = { path, parameters: before, advanced };
  const steps = stepsFor(edits, stored, packing);
  refuse(limitIssues(steps, packing));

  const after = stateAfter(before, steps);
  const effect = await effectOf(targets, edits, after, readers);
  refuse(effect.issues);
  const verdict = await readers.check(after);
  if (verdict.issues.length > 0) throw new InvalidResult(verdict.issues, stage.deployment.stage);

  return {
    ...(await schedule(steps, changingLists(targets, edits, steps), { before, after, readers, advanced })),
    before,
    after,
    edits,
    unchanged: targets.length - edits.filter(({ target }) => target).length,
    warnings: [...verdict.warnings.filter(({ origin }) => origin?.startsWith('SSM ')), ...effect.warnings],
  };
}
