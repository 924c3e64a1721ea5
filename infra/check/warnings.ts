import { everyReading } from '../../lib/binding/reading.js';
import { defOf, isKnownType } from '../../lib/schemas/zod-internals.js';
import { conflictingVariables, optedOutFunctions, relaxedSpellings } from './warnings/exported.js';
import { ignoredFiles, unreadFiles, unreadStageDotenvs } from './warnings/files.js';
import {
  blankVariables,
  hiddenMembers,
  nullsAsEmptyText,
  overlappingOptions,
  twoSpellings,
} from './warnings/hidden-values.js';
import {
  escapedDollars,
  fixedImports,
  otherStageInPlaceholder,
  serverlessLookAlikes,
  shellDefaults,
  skippedImports,
  unexpandedPlaceholders,
} from './warnings/placeholders.js';
import { blankSecrets, broadImports, exposedSecrets, unencodedSecrets } from './warnings/secrets.js';
import { shellVariables } from './warnings/shell-variable.js';
import { unreadKeys, unreadVariables } from './warnings/unread-values.js';
import type { CheckWarning, Subject } from './warnings/warning.js';

export type { CheckWarning };

/** The warnings that are the same for every function of a stage. */
export function warningsForStage(subject: Subject): CheckWarning[] {
  const checks = [
    exposedSecrets,
    broadImports,
    ignoredFiles,
    unreadFiles,
    unreadStageDotenvs,
    unreadKeys,
    unreadVariables,
    shellDefaults,
    unexpandedPlaceholders,
    escapedDollars,
    unknownTypes,
    optedOutFunctions,
  ];
  return [...checks.flatMap((check) => check(subject)), ...(subject.stage.warnings ?? [])];
}

/** Those that depend on a function's variables, and on which configs it uses. */
export function warningsForFunction(subject: Subject): CheckWarning[] {
  const checks = [
    blankSecrets,
    unencodedSecrets,
    nullsAsEmptyText,
    overlappingOptions,
    blankVariables,
    twoSpellings,
    hiddenMembers,
    serverlessLookAlikes,
    otherStageInPlaceholder,
    skippedImports,
    fixedImports,
    shellVariables,
    relaxedSpellings,
    conflictingVariables,
  ];
  return checks.flatMap((check) => check(subject));
}

/** A later zod may add a type. Its values are then bound with no conversion, and a `secret()` inside it is not seen. */
export function unknownTypes({ roots }: Subject): CheckWarning[] {
  return roots
    .flatMap((root) => [...everyReading(root)])
    .flatMap(({ name, shape }) => (shape.layers ?? []).map((schema) => ({ name, type: defOf(schema).type })))
    .filter(({ type }) => !isKnownType(type))
    .map(({ name, type }) => ({
      code: 'unknown-type',
      name,
      message: `has the zod type "${type}", which this version of stagebind does not know`,
      hints: ['its text may not be converted, and a secret() inside it may not be seen'],
    }));
}
