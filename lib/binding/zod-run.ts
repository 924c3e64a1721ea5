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

/** Stands for "zod's own message". We word those ourselves, since `zod/mini` has none. */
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
