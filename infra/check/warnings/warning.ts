import type { Reading } from '../../../lib/binding/reading.js';
import type { Use } from '../../../lib/chain/resolver.js';
import type { Snapshot } from '../../../lib/environment/snapshot.js';
import type { Diagnostic } from '../../../lib/errors/config-error.js';
import type { Property } from '../../../lib/formats/property.js';
import type { DeclaredVariables } from '../../deployment/deployment.js';
import type { Reads } from '../../deployment/reads.js';
import type { Stage } from '../../deployment/stage.js';

export interface CheckWarning extends Diagnostic {
  readonly code:
    | 'blank-secret'
    | 'blank-variable'
    | 'broad-import'
    | 'changed-result'
    | 'escaped-dollar'
    | 'exposed-secret'
    | 'fixed-import'
    | 'foreign-key'
    | 'hidden-member'
    | 'ignored-file'
    | 'many-pages'
    | 'mirror-behind'
    | 'not-preloaded'
    | 'null-as-empty'
    | 'replaced-value'
    | 'secrets-in-vpc'
    | 'serverless-syntax'
    | 'shell-default'
    | 'shell-variable'
    | 'short-timeout'
    | 'skipped-import'
    | 'two-spellings'
    | 'unchecked'
    | 'unencoded-secret'
    | 'unexpanded-placeholder'
    | 'unexported-config'
    | 'unfinished-push'
    | 'unknown-stage'
    | 'unknown-type'
    | 'other-stage'
    | 'outside-input'
    | 'overlapping-options'
    | 'unread-file'
    | 'unread-key'
    | 'unread-variable'
    | 'variable-conflict'
    | 'variable-spelling';
}

/** What is looked over for warnings: a stage as one of its functions sees it. */
export interface Subject {
  readonly stage: Stage;
  readonly snapshot: Snapshot;
  /** One reading for each config. */
  readonly roots: readonly Reading[];
  /** The variables that the function has once it is deployed. */
  readonly variables: DeclaredVariables;
  readonly reads: Reads;
}

/** Every part of the configs that a warning may name. The keys inside a secret text are secret. */
export function readingsOf({ roots, snapshot: { secrecy } }: Subject): Reading[] {
  const withParts = (reading: Reading): Reading[] =>
    secrecy.hides(reading) ? [reading] : [reading, ...[...(reading.children?.values() ?? [])].flatMap(withParts)];
  return roots.flatMap(withParts);
}

/** The placeholders that the configs' values go through, each with the value in which it stands. */
export function usesIn(subject: Subject): (Use & { readonly holder: Property })[] {
  const holders = new Set(
    readingsOf(subject).flatMap(({ property, containers = [] }) => [property ?? [], containers].flat()),
  );
  const uses: (Use & { holder: Property })[] = [];
  // The loop also visits what it adds.
  for (const holder of holders) {
    if (holder.container) holders.add(holder.container);
    for (const use of holder.literal ? [] : subject.snapshot.secrecy.usesOf(holder)) {
      uses.push({ ...use, holder });
      if (use.property) holders.add(use.property);
    }
  }
  return uses;
}
