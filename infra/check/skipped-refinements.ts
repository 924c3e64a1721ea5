// zod skips an object's refinements when one of its fields has no valid value. Before deployment that is true of a
// field that CloudFormation sets, though a refinement that compares two other fields could already be judged.

import { fieldName } from '../../lib/binding/object-binder.js';
import { isTransformed, type Reading, someReading } from '../../lib/binding/reading.js';
import type { LocatedIssue } from '../../lib/binding/report.js';
import type { Secrecy } from '../../lib/binding/secrecy.js';
import { runSchema } from '../../lib/binding/zod-run.js';
import { defOf, type Refinement, type RefinementIssue, refinementsOf } from '../../lib/schemas/zod-internals.js';

/** A bound value. One that is not whole has members that are not known. */
interface Part {
  readonly value: unknown;
  readonly isWhole: boolean;
}

/** Runs the refinements that zod skipped, and gives the issues of those that read only values that are known. */
export function skippedRefinements(root: Reading, secrecy: Secrecy): LocatedIssue[] {
  const found: LocatedIssue[] = [];
  let hasReadUnknown = false;

  const partOf = (reading: Reading): Part | undefined => {
    const { shape, children, value } = reading;
    const isDeferred = someReading(reading, ({ deferred }) => deferred);
    const outcome = shape.schema && !isDeferred ? runSchema(shape.schema, value) : undefined;
    if (outcome?.ok) return { value: outcome.value, isWhole: true };

    const members = [...(children ?? [])].map(([key, child]) => [key, partOf(child)] as const);
    // With all its members known, zod has run its refinements itself.
    if (members.every(([, part]) => part?.isWhole) || value instanceof Map || value instanceof Set) return undefined;
    // While a union's discriminator is not known, neither is which fields it has.
    if ((reading.chosen ?? reading).shape.kind === 'union') return undefined;
    const partial = Array.isArray(value) ? [] : {};
    for (const [key, part] of members) {
      if (part?.isWhole && part.value === undefined) continue;
      const get = () => {
        hasReadUnknown ||= part === undefined;
        return part?.value;
      };
      Object.defineProperty(partial, key, { get, enumerable: true });
    }
    for (const refine of refinementsAt(reading)) {
      hasReadUnknown = false;
      const issues = issuesOf(refine, partial);
      if (!hasReadUnknown) found.push(...issues.map((issue) => locatedIssueOf(issue, reading, secrecy)));
    }
    return isTransformed(reading) ? undefined : { value: partial, isWhole: false };
  };

  partOf(root);
  return found;
}

/** Those that come after a transform are left out: they would be given its result. */
function refinementsAt({ shape: { layers = [] }, chosen }: Reading): Refinement[] {
  const beforeTransforms = layers.slice(layers.findLastIndex((schema) => defOf(schema).type === 'pipe') + 1);
  const ofOption = chosen ? refinementsAt(chosen) : [];
  return chosen && isTransformed(chosen) ? ofOption : [...ofOption, ...beforeTransforms.flatMap(refinementsOf)];
}

function issuesOf(refine: Refinement, value: unknown): RefinementIssue[] {
  try {
    return refine(value);
  } catch {
    // It most likely tripped over a value that is not known, so nothing can be said.
    return [];
  }
}

function locatedIssueOf(issue: RefinementIssue, reading: Reading, secrecy: Secrecy): LocatedIssue {
  const text = issue.message;
  const path = secrecy.hides(reading) ? [] : (issue.path ?? []);
  const name = path.reduce<string>(
    (parent, key, depth) => fieldName(parent, String(key), depth === 0 ? reading.shape : undefined),
    reading.name,
  );
  const message = text ? secrecy.scrubber(reading)(text) : 'is rejected by a refinement of the schema';
  // A source that was not read may yet set a field that has its default now.
  const open = someReading(reading, ({ isSet }) => !isSet);
  return { issue: { code: 'invalid', name, message }, reading, open };
}
