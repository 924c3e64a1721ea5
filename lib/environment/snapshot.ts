import { type Addresses, Advisor, placeholderIssue } from '../binding/advisor.js';
import { ChainBinder } from '../binding/binder.js';
import { deepFreeze } from '../binding/bound-values.js';
import { overlay, shapeOfObject } from '../binding/existing-object.js';
import { maySet, namesInPlaceholders, namesRead } from '../binding/names-read.js';
import { hasIssues, type Reading } from '../binding/reading.js';
import { type LocatedIssue, Report } from '../binding/report.js';
import { Secrecy } from '../binding/secrecy.js';
import type { Shape } from '../binding/shape.js';
import { shapeOf } from '../binding/shape-of.js';
import { type Outcome, runSchema } from '../binding/zod-run.js';
import { attempt, type Chain } from '../chain/chain.js';
import { type Cursor, rootOf, valuesAt } from '../chain/cursor.js';
import { PlaceholderError } from '../chain/resolver.js';
import { ConfigError, type ConfigIssue } from '../errors/config-error.js';
import type { Property } from '../formats/property.js';
import { canonicalName } from '../names/property-name.js';
import type { RemoteLocation } from '../remote/remote-source.js';
import type { Provenance } from '../remote/session.js';
import type { Bound } from '../schemas/schema.js';
import type { Schema } from '../schemas/zod-internals.js';
import { type Declaration, declarations, shapeOfConfig } from './declarations.js';
import { type Environment, type Explanation, explain } from './environment.js';

export interface SnapshotContext extends Addresses {
  readonly profiles: readonly string[];
  readonly stage?: string | undefined;
  /** Why the chain has no files. Every error says it, since it is the likely cause. */
  readonly noFiles?: string | undefined;
  /** The imports that `leastPrivilege` has left out. To read from one is an error, or a default would stand in. */
  readonly unloaded?: readonly RemoteLocation[];
  readonly provenance?: Provenance | undefined;
}

export interface Validation {
  readonly value: unknown;
  readonly issues: readonly ConfigIssue[];
  readonly located: readonly LocatedIssue[];
}

/** The Environment, plus the two halves of binding that the runtime and the tools call apart. */
export class Snapshot implements Environment {
  readonly profiles: readonly string[];
  readonly stage: string | undefined;
  // Private fields keep the values out of `console.log(environment)`.
  readonly #chain: Chain;
  readonly #context: SnapshotContext;
  readonly #secrecy: Secrecy;
  readonly #bound = new WeakMap<Schema, Map<string, unknown>>();
  #declarationsSeen = 0;
  #declarationsRead = 0;

  constructor(chain: Chain, context: SnapshotContext) {
    this.profiles = Object.freeze([...context.profiles]);
    this.stage = context.stage;
    this.#chain = chain;
    this.#context = context;
    this.#secrecy = new Secrecy(chain);
    Object.freeze(this);
  }

  get chain(): Chain {
    return this.#chain;
  }

  get provenance(): Provenance {
    return this.#context.provenance ?? { source: 'files' };
  }

  /** Worked out on demand: a bind that succeeds prints nothing. */
  get secrecy(): Secrecy {
    for (const config of declarations().slice(this.#declarationsSeen)) {
      this.#secrecy.declare(this.#chain.findWithHidden(config.prefix), shapeOfConfig(config));
    }
    this.#declarationsSeen = declarations().length;
    // Reading every config again is worth it only to learn which inputs of a secret are plain.
    if (!this.#secrecy.inputs.isEmpty) {
      for (const declaration of declarations().slice(this.#declarationsRead)) {
        attempt(() => this.#secrecy.inputs.noteFields(this.read(declaration)));
      }
      this.#declarationsRead = declarations().length;
    }
    return this.#secrecy;
  }

  bind<S extends Schema>(prefix: string, schema: S): Bound<S> {
    const shape = shapeOf(schema);
    const cache = this.#bound.get(schema) ?? new Map<string, unknown>();
    this.#bound.set(schema, cache);
    if (!cache.has(prefix)) cache.set(prefix, deepFreeze(this.#validOrThrow(this.#readFields(prefix, shape))));
    return cache.get(prefix) as Bound<S>;
  }

  get(name: string): string | undefined;
  get<S extends Schema>(name: string, schema: S): Bound<S>;
  get(name: string, schema?: Schema): unknown {
    if (schema) return this.bind(name, schema);
    this.#refuseUnloaded(() => [name]);
    const [property] = valuesAt(this.#chain.find(name));
    return property && property.type !== 'null' ? this.textOf(property, canonicalName(name)) : undefined;
  }

  resolve(text: string): string {
    return this.textOf({ path: [], text, origin: 'the text to resolve' }, 'resolve()');
  }

  explain(name: string): Explanation {
    return explain(canonicalName(name), this.#chain.candidates(name), this.#chain, this.secrecy);
  }

  bindInto<T extends object>(prefix: string, object: T): T {
    const reading = this.#readFields(prefix, shapeOfObject(object));
    this.#validOrThrow(reading);
    return overlay(object, reading) as T;
  }

  /** Binds values from outside the chain, such as the result of an expression. Their placeholders see the chain. */
  bindProperties(name: string, properties: readonly Property[], schema: Schema): unknown {
    const reading = this.#readAt(name, shapeOf(schema), [rootOf({ kind: 'code', properties })]);
    return deepFreeze(this.#validOrThrow(reading));
  }

  /** Validates an object that no source could hold, such as a class instance. */
  validateValue(name: string, value: unknown, schema: Schema, secret: boolean): unknown {
    return this.#validOrThrow({
      name,
      shape: { ...shapeOf(schema), secret },
      cursor: [],
      depth: 0,
      value,
      isSet: true,
      issues: [],
    });
  }

  textOf(property: Property, name: string): string {
    this.#refuseUnloaded(() => namesInPlaceholders([property], this.#chain));
    try {
      return this.#chain.resolver.resolve(property).text;
    } catch (error) {
      if (!(error instanceof PlaceholderError)) throw error;
      throw this.error([placeholderIssue(error, name, property.origin, this.secrecy, this.#advisor())]);
    }
  }

  /** The first half of binding. It runs no transform, so it can tell whether anything changed. */
  read(config: Declaration): Reading {
    const { prefix } = config;
    return new ChainBinder(this.#chain).read(canonicalName(prefix), shapeOfConfig(config), this.#chain.find(prefix));
  }

  validate(reading: Reading): Validation {
    const unloaded = this.unloadedIn(reading);
    if (unloaded.length > 0)
      return {
        value: undefined,
        issues: unloaded,
        located: unloaded.map((issue) => ({ issue, reading, open: false })),
      };
    const { schema } = reading.shape;
    const outcome: Outcome = schema ? runSchema(schema, reading.value) : { ok: true, value: reading.value };
    if (outcome.ok && !hasIssues(reading)) return { value: outcome.value, issues: [], located: [] };
    const { issues, located } = new Report(reading, outcome, this.secrecy, this.#advisor());
    return { value: undefined, issues, located };
  }

  /** An issue for each import that a config may read, and that was left out. */
  unloadedIn(reading: Reading): ConfigIssue[] {
    return this.#unloadedAmong(() => namesRead(reading, this.#chain));
  }

  error(issues: readonly ConfigIssue[]): ConfigError {
    const { noFiles } = this.#context;
    const withCause = (issue: ConfigIssue, index: number) =>
      noFiles && index === 0 ? { ...issue, hints: [noFiles, ...(issue.hints ?? [])] } : issue;
    return new ConfigError(issues.map(withCause), this.stage);
  }

  #unloadedAmong(namesOf: () => string[]): ConfigIssue[] {
    const { unloaded = [] } = this.#context;
    const names = unloaded.length > 0 ? namesOf() : [];
    return unloaded.flatMap((location) => {
      const name = names.find((each) => maySet(location, each));
      if (name === undefined) return [];
      const message = `may come from ${location.name}, which \`leastPrivilege\` keeps from this function`;
      const hints = [`add ${location.readBy?.join(' or ') || 'a config that reads it'} to the function's \`configs\``];
      return { code: 'import', name, message, origin: location.origin, hints };
    });
  }

  #refuseUnloaded(namesOf: () => string[]): void {
    const issues = this.#unloadedAmong(namesOf);
    if (issues.length > 0) throw this.error(issues);
  }

  #readFields(prefix: string, shape: Shape): Reading {
    const reading = this.#readAt(canonicalName(prefix), shape, this.#chain.find(prefix));
    this.#secrecy.inputs.noteFields(reading);
    return reading;
  }

  #readAt(name: string, shape: Shape, cursor: Cursor): Reading {
    this.#secrecy.declare(cursor, shape);
    return new ChainBinder(this.#chain).read(name, shape, cursor);
  }

  #validOrThrow(reading: Reading): unknown {
    const { value, issues } = this.validate(reading);
    if (issues.length > 0) throw this.error(issues);
    return value;
  }

  #advisor(): Advisor {
    return new Advisor(this.#chain, this.#context);
  }
}
