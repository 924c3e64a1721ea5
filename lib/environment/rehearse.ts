import { ChainBinder } from '../binding/binder.js';
import { fieldCursor } from '../binding/field-cursor.js';
import { deepFreeze } from '../binding/freeze.js';
import { type Reading, someReading } from '../binding/reading.js';
import { ANY, type Shape } from '../binding/shape.js';
import { shapeOf } from '../binding/shape-of.js';
import { runSchema } from '../binding/zod-run.js';
import type { Chain } from '../chain/chain.js';
import type { Cursor } from '../chain/cursor.js';
import type { Schema } from '../schemas/schema.js';
import type { Declaration } from './declarations.js';

// By this many values V8 has compiled the binder, and reading more of the same would only be work done twice.
const ENOUGH_VALUES = 20;

/** Reads enough of a config to run all the code that reading the whole will run. */
class SampleBinder extends ChainBinder {
  readonly #typesRead = new Set<string>();
  #valuesRead = 0;

  override read(name: string, shape: Shape, found: Cursor, parent?: Reading): Reading {
    this.#valuesRead++;
    if (shape.kind === 'scalar') this.#typesRead.add(shape.scalar.type);
    return super.read(name, this.#sampleOf(shape, found), found, parent);
  }

  #sampleOf(shape: Shape, found: Cursor): Shape {
    // Choosing among a union's options runs their schemas, and with them the user's own code.
    if (shape.kind === 'union') return ANY;
    if (shape.kind !== 'object' || this.#valuesRead <= ENOUGH_VALUES) return shape;
    // Looking for one field indexes the names of all.
    if (shape.fields[0]) fieldCursor(found, shape.fields[0], shape.fields);
    const isNew = (part: Shape) => part.kind !== 'scalar' || !this.#typesRead.has(part.scalar.type);
    const fields = shape.fields.filter((field) => isNew(field.shape()));
    // Without the object's schema, which would miss the other fields and call on their defaults.
    return { kind: 'object', fields, optional: Boolean(shape.optional || shape.nullable) };
  }
}

const rehearsed = new WeakSet<Declaration>();

export const needsRehearsal = (config: Declaration): boolean => !rehearsed.has(config);

/**
 * Reads configs and throws the result away. That indexes the files and has V8 compile the binder, so the real bind is
 * quick. It runs none of the user's transforms, checks or defaults.
 */
export function rehearse(chain: Chain, configs: readonly Declaration[]): void {
  for (const config of configs) {
    const { prefix, schema } = config;
    rehearsed.add(config);
    try {
      const reading = new SampleBinder(chain).read(prefix, shapeOf(schema), chain.find(prefix));
      validatePlainParts(reading);
      deepFreeze(reading.value);
    } catch {
      // The real bind meets the same fault, and reports it.
    }
  }
}

/** zod sets each schema up when it first parses. */
function validatePlainParts(reading: Reading): void {
  const { shape, value, children } = reading;
  if (shape.schema && !someReading(reading, mayRunUsersCode)) runSchema(shape.schema, value);
  else children?.forEach(validatePlainParts);
}

// Kinds of schema, and of check, that run only zod's own code.
const PLAIN_TYPES = new Set([
  'object',
  'array',
  'string',
  'number',
  'boolean',
  'enum',
  'literal',
  'optional',
  'default',
]);
const PLAIN_CHECKS = /^(greater_than|less_than|min_length|max_length|number_format)$/;

/** A value that is missing or wrong would call on the user's default, or on their own wording of the error. */
function mayRunUsersCode({ shape, isSet, problems }: Reading): boolean {
  const isSound = problems.length === 0 && (isSet || (shape.optional && !shape.fallback));
  return !isSound || !shape.layers?.every(isPlain);
}

interface Def {
  readonly type?: string;
  readonly check?: string;
  readonly checks?: readonly Schema[];
  /** The test of a `z.stringFormat()`. */
  readonly fn?: unknown;
  readonly error?: unknown;
}

function isPlain(schema: Schema): boolean {
  const def = schema._zod.def as Def;
  const checks = (def.checks ?? []).map((check) => check._zod.def as Def);
  const holdsAFunction = [def, ...checks].some(({ fn, error }) => fn || error);
  return (
    PLAIN_TYPES.has(def.type ?? '') && checks.every(({ check = '' }) => PLAIN_CHECKS.test(check)) && !holdsAFunction
  );
}
