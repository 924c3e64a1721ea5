import type { Secrecy } from '../binding/secrecy.js';
import type { Chain } from '../chain/chain.js';
import { PlaceholderError } from '../chain/resolver.js';
import type { Property } from '../formats/property.js';
import { MASK } from '../schemas/secret-value.js';
import type { Candidate, Explanation, PlaceholderTrace } from './environment.js';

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
  if (property.fault) return property.text;
  try {
    return chain.resolver.resolve(property).text;
  } catch (error) {
    if (error instanceof PlaceholderError) return undefined;
    throw error;
  }
}
