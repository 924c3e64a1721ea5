import { attempt, type Chain } from '../chain/chain.js';
import type { Cursor } from '../chain/cursor.js';
import type { Use } from '../chain/resolver.js';
import type { Property } from '../formats/property.js';
import { maskerOf } from './mask-texts.js';
import { everyReading, type Reading, someReading } from './reading.js';
import { secretValuesAt } from './secret-fields.js';
import { SecretInputs } from './secret-inputs.js';
import { isSecretField, type Shape } from './shape.js';

/** Knows which values of one chain are secret. Secrecy follows a value through placeholders and parsed text. */
export class Secrecy {
  readonly inputs: SecretInputs;
  readonly #chain: Chain;
  /** The values of secret fields, and the texts that have a secret field somewhere in them. */
  readonly #whole = new WeakSet<Property>();
  readonly #holders = new WeakSet<Property>();

  constructor(chain: Chain) {
    this.#chain = chain;
    this.inputs = new SecretInputs(chain, (value) => this.#whole.has(value) || this.#holders.has(value));
  }

  /** Marks all that goes into the secret fields of a shape. */
  declare(cursor: Cursor, shape: Shape): void {
    const { whole, holders, templates } = secretValuesAt(cursor, shape, this.#chain);
    for (const value of whole) this.#whole.add(value);
    for (const value of holders) this.#holders.add(value);
    this.inputs.addFrom(templates);
  }

  isSecret(property: Property, seen = new Set<Property>()): boolean {
    return this.#hasSecretPart(property) || this.isSecretThroughout(property, seen);
  }

  /** Whether the text is secret before any placeholder in it is expanded. */
  isSecretAsWritten(property: Property): boolean {
    if (this.#hasSecretPart(property) || this.#isSecretItself(property)) return true;
    // A line of a .env file holds the text of those that were filled into it.
    return property.filledFrom !== undefined && this.isSecretThroughout(property);
  }

  /** Whether a value is secret only because a placeholder puts it into the text of a secret field. */
  isSecretInput(property: Property): boolean {
    return this.inputs.isSecret(property);
  }

  /** Whether all of a text is secret, rather than only the `secret()` fields that it may hold. */
  isSecretThroughout(property: Property, seen = new Set<Property>()): boolean {
    if (this.#isSecretItself(property)) return true;
    if (seen.has(property)) return false;
    seen.add(property);
    if (property.container) return this.isSecretThroughout(property.container, seen);
    return this.usesOf(property).some((use) => use.property !== undefined && this.isSecret(use.property, seen));
  }

  usesOf(property: Property): readonly Use[] {
    return attempt(() => this.#chain.resolver.resolve(property))?.uses ?? [];
  }

  /** Whether a reading's own value is secret. For a map read from secret text, that covers its keys. */
  hides(reading: Reading): boolean {
    const { shape, chosen, property, containers = [] } = reading;
    if (chosen ? this.hides(chosen) : isSecretField(shape)) return true;
    if (!reading.children) return property !== undefined && property.text !== '' && this.isSecret(property);
    return hasKeysAsData(reading) && containers.some((container) => this.isSecretThroughout(container));
  }

  touches(reading: Reading): boolean {
    return someReading(reading, (part) => this.hides(part));
  }

  /** Masks every secret of the chain in a message that user code wrote. */
  scrubber(reading?: Reading): (message: string) => string {
    const secrets = this.#chain.sources.flatMap(({ properties }) => properties).filter((value) => this.isSecret(value));
    const texts = new Set(
      secrets.map((value) => attempt(() => this.#chain.resolver.resolve(value))?.text ?? value.text),
    );
    for (const part of reading ? everyReading(reading) : []) if (part.text && this.hides(part)) texts.add(part.text);
    return maskerOf(texts);
  }

  #hasSecretPart(text: Property): boolean {
    return this.#holders.has(text) || this.inputs.hasSecretPart(text);
  }

  #isSecretItself(property: Property): boolean {
    return property.secret === true || this.#whole.has(property) || this.isSecretInput(property);
  }
}

/** The keys of a map come from the source. Those of a list, and the fields of an object, do not. */
function hasKeysAsData({ shape, value }: Reading): boolean {
  if (shape.kind === 'object') return shape.rest !== undefined;
  return shape.kind !== 'union' && !Array.isArray(value);
}
