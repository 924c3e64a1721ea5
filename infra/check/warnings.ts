import { blankSecrets } from './warnings/blank-secret.js';
import { exposedSecrets } from './warnings/exposed-secret.js';
import { ignoredFiles } from './warnings/ignored-file.js';
import { shellDefaults } from './warnings/shell-default.js';
import { shellVariables } from './warnings/shell-variable.js';
import { unexpandedPlaceholders } from './warnings/unexpanded-placeholder.js';
import { unknownTypes } from './warnings/unknown-type.js';
import { unreadFiles } from './warnings/unread-file.js';
import { unreadKeys } from './warnings/unread-key.js';
import { unreadVariables } from './warnings/unread-variable.js';
import type { CheckWarning, Subject } from './warnings/warning.js';

export type { CheckWarning };

/** The warnings that are the same for every function of a stage. */
export function warningsForStage(subject: Subject): CheckWarning[] {
  const checks = [
    exposedSecrets,
    ignoredFiles,
    unreadFiles,
    unreadKeys,
    unreadVariables,
    shellDefaults,
    unexpandedPlaceholders,
    unknownTypes,
  ];
  return checks.flatMap((check) => check(subject));
}

/** Those that depend on a function's variables, and on which configs it uses. */
export function warningsForFunction(subject: Subject): CheckWarning[] {
  return [...blankSecrets(subject), ...shellVariables(subject)];
}
