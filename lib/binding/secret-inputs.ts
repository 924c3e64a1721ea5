import { type Chain, mentionedValues } from '../chain/chain.js';
import type { Property } from '../formats/property.js';
import type { Reading } from './reading.js';

// Readings are looked through only once a secret has inputs, or once this many are being kept for that.
const MOST_WAITING = 50;

/**
 * What placeholders put into the text of a secret field, as DB_PASSWORD and DB_HOST go into
 * `pg://u:${DB_PASSWORD}@${DB_HOST}`. Such an input is secret, unless a field that is not secret reads it too.
 */
export class SecretInputs {
  readonly #chain: Chain;
  readonly #isOfSecretField: (value: Property) => boolean;
  readonly #all = new Set<Property>();
  /** The inputs that are parts of JSON text, by that text. */
  readonly #inText = new Map<Property, Set<Property>>();
  readonly #waiting: Reading[] = [];
  readonly #fieldValues = new Set<Property>();
  /** What the fields that are not secret read, directly or through placeholders. Worked out on demand. */
  #plain: Set<Property> | undefined;

  constructor(chain: Chain, isOfSecretField: (value: Property) => boolean) {
    this.#chain = chain;
    this.#isOfSecretField = isOfSecretField;
  }

  get isEmpty(): boolean {
    return this.#all.size === 0;
  }

  /** Adds what the placeholders in these texts name, what the placeholders in those name, and so on. */
  addFrom(secrets: Iterable<Property>): void {
    const texts = new Set(secrets);
    // The loop also visits what it adds.
    for (const text of texts) {
      for (const input of mentionedValues(text, this.#chain)) {
        this.#all.add(input);
        texts.add(input);
        for (let outer = input.container; outer; outer = outer.container) {
          this.#inText.set(outer, (this.#inText.get(outer) ?? new Set<Property>()).add(input));
          texts.add(outer);
        }
      }
    }
    this.#plain = undefined;
  }

  /** Takes note of what the fields of a config read. */
  noteFields(reading: Reading): void {
    if (this.#waiting.push(reading) > MOST_WAITING) this.#lookThroughWaiting();
    this.#plain = undefined;
  }

  isSecret(value: Property): boolean {
    return this.#all.has(value) && !this.#isOfSecretField(value) && !this.#plainValues().has(value);
  }

  hasSecretPart(text: Property): boolean {
    return [...(this.#inText.get(text) ?? [])].some((part) => this.isSecret(part));
  }

  #plainValues(): Set<Property> {
    if (this.#plain) return this.#plain;
    this.#lookThroughWaiting();
    const plain = new Set(this.#fieldValues);
    for (const value of plain) {
      // A field that quotes a whole secret does not make the secret's inputs plain.
      if (this.#isOfSecretField(value)) continue;
      for (const mentioned of mentionedValues(value, this.#chain)) plain.add(mentioned);
    }
    this.#plain = plain;
    return plain;
  }

  #lookThroughWaiting(): void {
    const visit = ({ shape, chosen, cursor, children }: Reading): void => {
      for (const { node } of cursor) if (node.property) this.#fieldValues.add(node.property);
      // The other keys that a loose object takes in are not fields: nobody said that they are plain.
      const own = chosen?.shape ?? shape;
      const parts = own.kind === 'object' ? own.fields.map(({ key }) => children?.get(key)) : children?.values();
      for (const part of parts ?? []) if (part) visit(part);
    };
    for (const reading of this.#waiting.splice(0)) visit(reading);
  }
}
