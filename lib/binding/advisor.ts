import type { Chain } from '../chain/chain.js';
import type { Property } from '../formats/property.js';
import { nearest } from '../names/nearest.js';
import { isVariableName, parameterName, variableName, writtenName } from '../names/property-name.js';
import type { Reading } from './reading.js';
import { isSecretField } from './shape.js';
import { valuesRead } from './values-read.js';

export interface Addresses {
  /** The SSM path in which a value would be set. */
  readonly ssmPath?: string | undefined;
  readonly envPrefix?: string;
  /** In a local run without SSM, the file that stands in for it. */
  readonly localEnv?: string | undefined;
}

// Each suggestion scans every name in the chain.
const MOST_SUGGESTIONS = 20;

/** Says how to set a value that is missing. */
export class Advisor {
  readonly #chain: Chain;
  readonly #addresses: Addresses;
  #unread: { name: string; property: Property }[] | undefined;
  #suggestions = 0;

  constructor(chain: Chain, addresses: Addresses) {
    this.#chain = chain;
    this.#addresses = addresses;
  }

  forMissing({ name, shape }: Reading, root: Reading): string[] {
    if (name === '') return ['set at least one value, or give the schema a default'];
    const typo =
      this.#suggestions++ < MOST_SUGGESTIONS ? nearest(name, this.#unreadBy(root), (other) => other.name) : undefined;
    const how = `set ${this.#where(name, isSecretField(shape))}`;
    return typo ? [how, `did you mean ${typo.name} (${typo.property.keyOrigin ?? typo.property.origin})?`] : [how];
  }

  forPlaceholder(key: string): string {
    const { localEnv } = this.#addresses;
    const asVariable = localEnv ? `${key} in ${localEnv}` : `the variable ${key}`;
    return `set ${isVariableName(key) ? asVariable : this.#where(key)}, or give a default: \${${key}:value}`;
  }

  #where(name: string, isSecret = false): string {
    const { ssmPath, envPrefix, localEnv } = this.#addresses;
    const variable = variableName(name, envPrefix);
    const inFile = `${name} in a config file`;
    if (localEnv) return isSecret ? `${variable} in ${localEnv}` : `${variable} in ${localEnv}, or ${inFile}`;
    return `${ssmPath ? `${parameterName(name, ssmPath)} in SSM` : inFile}, or ${variable}`;
  }

  #unreadBy(root: Reading): { name: string; property: Property }[] {
    if (this.#unread) return this.#unread;
    const read = valuesRead(root);
    this.#unread = this.#chain.sources
      .flatMap((source) => (source.variableNames ? [] : source.properties))
      .filter((property) => !read.has(property))
      .map((property) => ({ name: writtenName(property.path), property }));
    return this.#unread;
  }
}
