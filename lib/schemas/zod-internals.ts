// The one place that reads zod's `_zod`. Reading by structure lets a function bring any copy of zod 4, or zod/mini.
import { fail } from '../errors/config-error.js';
import type { DataSizeUnit, DurationUnit } from './units.js';

/** Any zod 4 schema, from any copy of `zod` or `zod/mini`. */
export interface Schema<Output = unknown> {
  readonly _zod: { readonly output: Output; readonly def: { readonly type: string } };
}

export type OutputOf<S extends Schema> = S['_zod']['output'];

export type Literal = string | number | bigint | boolean | null;

/** How our helpers tell the binder what they are. It sits on the definition, which zod keeps when it clones a schema. */
export type Mark =
  | { readonly type: 'duration'; readonly unit: DurationUnit }
  | { readonly type: 'dataSize'; readonly unit: DataSizeUnit }
  | { readonly type: 'secret' }
  | { readonly type: 'list'; readonly separator: string | RegExp };

/** What we read of a check's definition. Some schemas, such as `z.int()`, are their own check. */
export interface CheckDef {
  readonly check?: string;
  readonly format?: string;
  readonly value?: unknown;
  readonly inclusive?: boolean;
  readonly fn?: unknown;
  error?(issue: RefinementIssue): string | { message: string } | undefined;
}

/** What we read of a schema's definition. Which members are present depends on `type`. */
export interface Def
  extends CheckDef,
    Record<'innerType' | 'element' | 'keyType' | 'valueType' | 'left' | 'right' | 'in' | 'out', Schema> {
  type: string;
  stagebind?: Mark;
  shape: Record<string, Schema>;
  catchall?: Schema;
  items: Schema[];
  rest?: Schema | null;
  options: Schema[];
  discriminator?: string;
  entries: Record<string, Literal>;
  values: (Literal | undefined)[];
  partial?: boolean;
  mode?: string;
  defaultValue: unknown;
  transform?: unknown;
  checks?: Check[];
  getter(): Schema;
}

export interface RefinementIssue {
  readonly message?: string | undefined;
  readonly path?: readonly PropertyKey[] | undefined;
}

export type Refinement = (value: unknown) => RefinementIssue[];

interface Check {
  readonly _zod: { readonly def: CheckDef; check(payload: { value: unknown; issues: RefinementIssue[] }): unknown };
}

const PLAIN_TYPES =
  'any bigint boolean custom date file function nan never null number string symbol template_literal transform undefined unknown void';
const WRAPPER_TYPES = 'catch nonoptional nullable optional promise readonly success';

/** Each type that zod is known to have, with the members that we cannot do without. */
const MEMBERS: Readonly<Record<string, readonly (keyof Def)[]>> = {
  ...Object.fromEntries(PLAIN_TYPES.split(' ').map((type) => [type, []])),
  ...Object.fromEntries(WRAPPER_TYPES.split(' ').map((type) => [type, ['innerType']])),
  default: ['innerType', 'defaultValue'],
  prefault: ['innerType', 'defaultValue'],
  enum: ['entries'],
  literal: ['values'],
  object: ['shape'],
  array: ['element'],
  set: ['valueType'],
  tuple: ['items'],
  record: ['keyType', 'valueType'],
  map: ['keyType', 'valueType'],
  union: ['options'],
  intersection: ['left', 'right'],
  pipe: ['in', 'out'],
  lazy: ['getter'],
};

export const isKnownType = (type: string): boolean => Object.hasOwn(MEMBERS, type);

function failOnZodChange(message: string): never {
  return fail({ code: 'option', name: 'zod', message, hints: ['update stagebind, or use an earlier zod 4'] });
}

/** Throws unless `value` is a schema that can be bound. `name` is the function or argument that was given it. */
export function checkSchema(value: unknown, name: string): void {
  const { _zod, _def } = Object(value);
  if (typeof _zod?.def?.type !== 'string') {
    if (typeof _def?.typeName !== 'string') fail({ code: 'option', name, message: 'must be a zod 4 schema' });
    fail({ code: 'option', name, message: 'is a zod 3 schema', hints: ["write: import * as z from 'zod/v4'"] });
  }
  if (_zod.version?.major > 4) failOnZodChange(`is version ${_zod.version.major}, and stagebind reads version 4`);
}

export function defOf(schema: Schema): Def {
  checkSchema(schema, 'schema');
  const def = schema._zod.def as Def;
  const missing = MEMBERS[def.type]?.find((member) => !(member in def));
  return missing ? failOnZodChange(`defines a schema of type ${def.type} without "${missing}"`) : def;
}

export const checksOf = ({ checks = [] }: Def): CheckDef[] => checks.map((check) => check._zod.def);

export function withMark<S extends Schema & { check(): Schema }>(schema: S, mark: Mark): S {
  Object.assign(schema._zod.def, { stagebind: mark });
  // `check()` clones, as `refine()` and `describe()` do. A secret that lost its mark would be stored in clear.
  if (!defOf(schema.check()).stagebind) failOnZodChange("drops stagebind's mark when it clones a schema");
  return schema;
}

/** Whether a record needs every one of its keys. Before zod had `partial`, partialRecord cleared the key's `values`. */
export function isExhaustive({ partial, keyType }: Def): boolean {
  return !partial && (keyType._zod as { values?: unknown }).values !== undefined;
}

/** Whether the schema's own transform, or one of its checks, is an `async` function. zod hides that of `superRefine`. */
export function hasAsyncFunction({ fn, transform, checks = [] }: Def): boolean {
  const functions = [fn, transform, ...checks.flatMap(({ _zod }) => [_zod.def.fn, _zod.check])];
  return functions.some((each) => Object(each)[Symbol.toStringTag] === 'AsyncFunction');
}

/** The schema's own refinements. Each runs by itself, and gives its issues. */
export function refinementsOf(schema: Schema): Refinement[] {
  const refinements = (defOf(schema).checks ?? []).filter(({ _zod }) => _zod.def.check === 'custom');
  return refinements.map(({ _zod }) => {
    if (typeof _zod.check !== 'function') failOnZodChange('has refinements that cannot be run by themselves');
    return (value) => {
      const issues: RefinementIssue[] = [];
      _zod.check({ value, issues });
      return issues.map((issue) => {
        const own = issue.message ?? _zod.def.error?.(issue);
        return { path: issue.path, message: typeof own === 'object' ? own.message : own };
      });
    };
  });
}

/** Takes any value as it is, without loading zod. */
export const UNTYPED = {
  _zod: { output: undefined, def: { type: 'unknown' } },
  safeParse: (data: unknown) => ({ success: true, data }),
} as Schema;
