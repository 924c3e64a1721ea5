import { messageOf } from '../errors/config-error.js';
import type { Schema } from '../schemas/zod-internals.js';

/** The members of zod's issues that we read. Which are present depends on `code`. */
export interface ZodIssue {
  readonly code: string;
  readonly path: readonly PropertyKey[];
  readonly message: string;
  readonly expected?: string;
  readonly origin?: string;
  readonly minimum?: number | bigint;
  readonly maximum?: number | bigint;
  readonly inclusive?: boolean;
  readonly exact?: boolean;
  readonly divisor?: number;
  readonly format?: string;
  readonly pattern?: string;
  readonly prefix?: string;
  readonly suffix?: string;
  readonly includes?: string;
  readonly values?: readonly unknown[];
  readonly errors?: readonly (readonly ZodIssue[])[];
  readonly issues?: readonly ZodIssue[];
}

export type Outcome =
  | { readonly ok: true; readonly value: unknown }
  | { readonly ok: false; readonly issues: readonly ZodIssue[]; readonly thrown?: { readonly error: unknown } };

/** Marks an issue that has no message of the user's. We word those ourselves, since `zod/mini` has none. */
export const NO_MESSAGE = '\0';

export const CANNOT_BE_ASYNC = 'binding is synchronous, so refinements and transforms cannot be async';

/** zod throws this when a refinement or a transform has returned a promise. */
export const isAsyncError = (error: unknown): boolean => /synchronous parse/.test(messageOf(error));

interface Parser {
  safeParse(
    value: unknown,
    context: object,
  ): { success: true; data: unknown } | { success: false; error: { issues: ZodIssue[] } };
}

export function runSchema(schema: Schema, value: unknown): Outcome {
  try {
    // Compiling a parser costs more than the single run that config gets.
    const context = { jitless: true, error: () => NO_MESSAGE };
    const result = (schema as unknown as Parser).safeParse(value, context);
    return result.success ? { ok: true, value: result.data } : { ok: false, issues: result.error.issues };
  } catch (error) {
    return { ok: false, issues: [], thrown: { error } };
  }
}

const UNITS: Record<string, string> = { string: 'characters', array: 'items', set: 'items', map: 'entries' };

/** What is wrong, as words that follow the value. They come from the schema alone, never from the value. */
export function wordIssue(issue: ZodIssue): string {
  switch (issue.code) {
    case 'invalid_type':
      return issue.expected === 'int' ? 'is not an integer' : `is not a valid ${issue.expected}`;
    case 'too_small':
      return wordBound(issue, issue.minimum, issue.inclusive === false ? 'more than' : 'at least');
    case 'too_big':
      return wordBound(issue, issue.maximum, issue.inclusive === false ? 'less than' : 'at most');
    case 'not_multiple_of':
      return `is not a multiple of ${issue.divisor}`;
    case 'invalid_format':
      return wordFormat(issue);
    case 'invalid_value':
      return `is not one of ${issue.values?.map(String).join(', ')}`;
    case 'invalid_key':
      return `the key ${issue.issues?.map(wordNested).join(' and ')}`;
    case 'unrecognized_keys':
      return 'has a key that the schema does not know';
    case 'invalid_union':
      return 'does not fit the alternatives of the schema';
    default:
      return 'is rejected by a refinement of the schema';
  }
}

function wordNested(issue: ZodIssue): string {
  return issue.message === NO_MESSAGE ? wordIssue(issue) : 'is rejected by the schema';
}

function wordBound({ origin = '', exact }: ZodIssue, limit: unknown, relation: string): string {
  const amount = `${exact ? 'exactly' : relation} ${origin === 'date' ? new Date(Number(limit)).toJSON() : limit}`;
  return UNITS[origin] ? `must have ${amount} ${UNITS[origin]}` : `must be ${amount}`;
}

function wordFormat({ format, pattern, prefix, suffix, includes }: ZodIssue): string {
  if (format === 'regex') return `does not match ${pattern}`;
  if (format === 'starts_with') return `must start with ${JSON.stringify(prefix)}`;
  if (format === 'ends_with') return `must end with ${JSON.stringify(suffix)}`;
  return format === 'includes' ? `must include ${JSON.stringify(includes)}` : `is not a valid ${format}`;
}
