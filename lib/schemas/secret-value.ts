export const MASK = '[secret]';

const BRAND = Symbol.for('stagebind.Secret');

/** Text that prints as `[secret]` in JSON, `inspect` and templates. */
export interface Secret {
  reveal(): string;
  toString(): string;
  toJSON(): string;
}

class HiddenText implements Secret {
  readonly #text: string;

  constructor(text: string) {
    this.#text = text;
    Object.freeze(this);
  }

  reveal(): string {
    return this.#text;
  }

  toString(): string {
    return MASK;
  }

  toJSON(): string {
    return MASK;
  }

  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return MASK;
  }
}

// A brand rather than instanceof: a function's bundle and the layer each hold a copy of the class.
Object.defineProperty(HiddenText.prototype, BRAND, { value: true });

export function hide(text: string): Secret {
  return new HiddenText(text);
}

export function isSecret(value: unknown): value is Secret {
  return typeof value === 'object' && value !== null && BRAND in value;
}
