import type { Schema } from '../schemas/schema.js';
import { withoutStrayPromises } from './stray-promises.js';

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

const SINGLE_VALUES = new Set(['string', 'number', 'bigint', 'boolean', 'date', 'enum', 'literal', 'null']);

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
    const parse = () => (schema as unknown as Parser).safeParse(value, context);
    const result = mayRunUserCode(schema) ? withoutStrayPromises(parse) : parse();
    return result.success ? { ok: true, value: result.data } : { ok: false, issues: result.error.issues };
  } catch (error) {
    return { ok: false, issues: [], thrown: { error } };
  }
}

/** A union tries its options on every value, and most options are single values with none but zod's own checks. */
function mayRunUserCode(schema: Schema): boolean {
  const { type, checks = [] } = schema._zod.def as { type: string; checks?: { _zod: { def: { check: string } } }[] };
  return !SINGLE_VALUES.has(type) || checks.some((check) => check._zod.def.check === 'custom');
}
