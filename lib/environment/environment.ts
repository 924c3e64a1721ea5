import type { Bound } from '../schemas/schema.js';
import type { Schema } from '../schemas/zod-internals.js';

/** One source's value for a name. A secret's `value` and `text` read `[secret]`. */
export interface Candidate {
  /** With placeholders resolved. Absent where one is not set. */
  readonly value: string | undefined;
  /** As written. */
  readonly text: string;
  readonly origin: string;
  readonly secret: boolean;
  readonly placeholders: readonly PlaceholderTrace[];
}

export interface PlaceholderTrace {
  readonly name: string;
  /** What the name resolved to. Absent where the placeholder's default was taken. */
  readonly from?: Candidate;
}

export interface Explanation {
  readonly name: string;
  readonly winner: Candidate | undefined;
  readonly shadowed: readonly Candidate[];
}

/**
 * An immutable snapshot of the chain.
 *
 * @example
 * const environment = await loadEnvironment({ profiles: ['prod'] });
 * const port = environment.get('server.port', z.int());
 */
export interface Environment {
  /** The active profiles, lowest precedence first. */
  readonly profiles: readonly string[];
  /** Binds all under `prefix`, or throws a ConfigError with every problem. */
  bind<S extends Schema>(prefix: string, schema: S): Bound<S>;
  /** The text of one value, with placeholders resolved. */
  get(name: string): string | undefined;
  /** One typed value, which may be a list or a map. */
  get<S extends Schema>(name: string, schema: S): Bound<S>;
  /** Expands the placeholders in any text. */
  resolve(text: string): string;
  /** The value that wins for a name, and all that it shadows. */
  explain(name: string): Explanation;
  /** A copy of an options object with the chain's values applied, typed by the values it already has. */
  bindInto<T extends object>(prefix: string, object: T): T;
}
