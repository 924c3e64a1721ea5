import type { Secrecy } from '../binding/secrecy.js';
import type { Chain } from '../chain/chain.js';
import { PlaceholderError } from '../chain/resolver.js';
import type { Property } from '../formats/property.js';
import type { Bound } from '../schemas/schema.js';
import { MASK } from '../schemas/secret-value.js';
import type { Schema } from '../schemas/zod-internals.js';

/** One source's value for a name. A secret's `value` and `text` read `[secret]`. */
export interface Candidate {
  /** With placeholders resolved. Absent where one is not set. */
  readonly value: string | undefined;
  /** As written. */
  readonly text: string;
  readonly origin: string;
  readonly secret: boolean;
  /** It is a written `null`, which removes what lower sources say. Its text is empty. */
  readonly isNull?: true;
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
  /** Binds all under `prefix`, or throws a ConfigError with every issue. */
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

export function explain(
  name: string,
  properties: readonly Property[],
  chain: Chain,
  secrecy: Secrecy,
  secret = false,
): Explanation {
  // An earlier value of a secret is no less secret.
  const allSecret = secret || properties.some((property) => secrecy.isSecret(property));
  const traced = new Set<Property>();

  const candidate = (property: Property, masked: boolean): Candidate => {
    const hidden = masked || secrecy.isSecret(property);
    // Shared references are traced once, or the trace would grow exponentially.
    const uses = traced.has(property) ? [] : secrecy.usesOf(property.container ?? property);
    traced.add(property);
    const placeholders = uses.flatMap(({ placeholder, property: from }): PlaceholderTrace[] => {
      if (from) return [{ name: placeholder.name, from: candidate(from, hidden) }];
      return hidden ? [] : [{ name: placeholder.name }];
    });
    const { origin, text } = property;
    return {
      value: hidden ? MASK : resolved(property, chain),
      text: hidden ? MASK : text,
      origin,
      secret: hidden,
      ...(property.type === 'null' && { isNull: true }),
      placeholders,
    };
  };

  const [winner, ...shadowed] = properties;
  const winnerHidden = secret || (winner !== undefined && secrecy.isSecret(winner));
  return {
    name,
    winner: winner && candidate(winner, winnerHidden),
    shadowed: shadowed.map((property) => candidate(property, allSecret)),
  };
}

function resolved(property: Property, chain: Chain): string | undefined {
  if (property.parseError) return property.text;
  try {
    return chain.resolver.resolve(property).text;
  } catch (error) {
    if (error instanceof PlaceholderError) return undefined;
    throw error;
  }
}
