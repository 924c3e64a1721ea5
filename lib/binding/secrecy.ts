import type { Chain } from '../chain/chain.js';
import type { Cursor } from '../chain/cursor.js';
import { attempt, mentionedValues } from '../chain/mentions.js';
import type { Use } from '../chain/resolver.js';
import type { Property } from '../formats/property.js';
import { maskerOf } from './mask-texts.js';
import { type Reading, someReading } from './reading.js';
import { secretValuesAt } from './secret-fields.js';
import { isSecretField, type Shape } from './shape.js';

/** Knows which values of one chain are secret. Secrecy follows a value through placeholders and parsed text. */
export class Secrecy {
  readonly #chain: Chain;
  /** The values of secret fields, and the texts that have a secret field somewhere in them. */
  readonly #whole = new WeakSet<Property>();
  readonly #holders = new WeakSet<Property>();
  /** What placeholders put into those, as DB_PASSWORD and DB_HOST go into `pg://u:${DB_PASSWORD}@${DB_HOST}`. */
  readonly #ingredients = new Set<Property>();
  readonly #ingredientsIn = new Map<Property, Set<Property>>();
  readonly #fieldValues = new Set<Property>();
  /** What fields that are not secret read, directly or through placeholders. Worked out on demand. */
  #plain: Set<Property> | undefined;

  constructor(chain: Chain) {
    this.#chain = chain;
  }

  /** Marks all that goes into the secret fields of a shape. */
  declare(cursor: Cursor, shape: Shape): void {
    const { whole, holders, templates } = secretValuesAt(cursor, shape, this.#chain);
    for (const value of whole) this.#whole.add(value);
    for (const value of holders) this.#holders.add(value);
    // The loop also visits what it adds.
    for (const value of templates) {
      for (const ingredient of mentionedValues(value, this.#chain)) {
        this.#ingredients.add(ingredient);
        templates.add(ingredient);
        for (let text = ingredient.container; text; text = text.container) {
          this.#ingredientsIn.set(text, (this.#ingredientsIn.get(text) ?? new Set<Property>()).add(ingredient));
          templates.add(text);
        }
      }
    }
    this.#plain = undefined;
  }

  get hasIngredients(): boolean {
    return this.#ingredients.size > 0;
  }

  /** Notes what a config's fields read. An ingredient of a secret stays plain if a field that is not secret reads it. */
  noteFields({ shape, chosen, cursor, children }: Reading): void {
    this.#plain = undefined;
    for (const { node } of cursor) if (node.property) this.#fieldValues.add(node.property);
    // The other keys that a loose object takes in are not fields: nobody said that they are plain.
    const own = chosen?.shape ?? shape;
    const parts = own.kind === 'object' ? own.fields.map(({ key }) => children?.get(key)) : children?.values();
    for (const part of parts ?? []) if (part) this.noteFields(part);
  }

  isSecret(property: Property, seen = new Set<Property>()): boolean {
    return this.#hasSecretPart(property) || this.isSecretThroughout(property, seen);
  }

  /** Whether the text is secret before any placeholder in it is expanded. */
  isSecretAsWritten(property: Property): boolean {
    return this.#hasSecretPart(property) || this.#isSecretItself(property);
  }

  /** Whether a value is secret only because a placeholder puts it into the text of a secret field. */
  isIngredient(property: Property): boolean {
    return this.#ingredients.has(property) && !this.#isDeclared(property) && !this.#plainValues().has(property);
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
    const keysAreData = shape.kind === 'object' ? shape.rest !== undefined : !Array.isArray(reading.value);
    return keysAreData && shape.kind !== 'union' && containers.some((container) => this.isSecretThroughout(container));
  }

  touches(reading: Reading): boolean {
    return someReading(reading, (part) => this.hides(part));
  }

  /** Masks every secret of the chain in a message that user code wrote. */
  scrubber(reading?: Reading): (message: string) => string {
    const texts = new Set<string>();
    for (const { properties } of this.#chain.sources) {
      for (const property of properties) {
        if (this.isSecret(property))
          texts.add(attempt(() => this.#chain.resolver.resolve(property))?.text ?? property.text);
      }
    }
    if (reading) someReading(reading, (part) => void (part.text && this.hides(part) && texts.add(part.text)));
    return maskerOf(texts);
  }

  #hasSecretPart(text: Property): boolean {
    return (
      this.#holders.has(text) || [...(this.#ingredientsIn.get(text) ?? [])].some((part) => this.isIngredient(part))
    );
  }

  #isSecretItself(property: Property): boolean {
    return property.secret === true || this.#whole.has(property) || this.isIngredient(property);
  }

  #isDeclared(property: Property): boolean {
    return this.#whole.has(property) || this.#holders.has(property);
  }

  #plainValues(): Set<Property> {
    if (this.#plain) return this.#plain;
    const plain = new Set(this.#fieldValues);
    for (const value of plain) {
      // A field that quotes a whole secret does not make the secret's ingredients plain.
      if (!this.#isDeclared(value)) for (const mentioned of mentionedValues(value, this.#chain)) plain.add(mentioned);
    }
    this.#plain = plain;
    return plain;
  }
}
