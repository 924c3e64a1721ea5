import type { Reading } from '../../../lib/binding/reading.js';
import type { Snapshot } from '../../../lib/environment/snapshot.js';
import type { Diagnostic } from '../../../lib/errors/config-error.js';
import type { DeclaredVariables } from '../../deployment/deployment.js';
import type { Stage } from '../../deployment/stage.js';

export interface CheckWarning extends Diagnostic {
  readonly code:
    | 'blank-secret'
    | 'exposed-secret'
    | 'ignored-file'
    | 'mirror-behind'
    | 'not-preloaded'
    | 'shell-default'
    | 'shell-variable'
    | 'unchecked'
    | 'unexpanded-placeholder'
    | 'unexported-config'
    | 'unknown-stage'
    | 'unknown-type'
    | 'other-stage'
    | 'outside-input'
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
}
