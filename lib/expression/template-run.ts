import { type Cursor, valuesUnder } from '../chain/cursor.js';
import { holdsCollection } from '../chain/resolver.js';
import { type Placeholder, placeholderAt } from '../chain/template.js';
import type { Snapshot } from '../environment/snapshot.js';
import { checkLimit } from '../errors/limits.js';
import type { Property } from '../formats/property.js';
import { UNTYPED } from '../schemas/zod-internals.js';
import { Evaluator, type PlaceholderReader } from './evaluator.js';
import { parseExpression } from './parser.js';
import { bounded, fromHost, literalFrom, refuse, toText, type Value } from './values.js';

/** Evaluates one template. The template is code; what its placeholders bring in is only ever data. */
export class TemplateRun implements PlaceholderReader {
  /** The values that went into the result. */
  readonly inputs: Property[] = [];
  readonly #environment: Snapshot;
  readonly #evaluator: Evaluator;
  readonly #values = new Map<Placeholder, Value>();

  constructor(environment: Snapshot, scope: object) {
    this.#environment = environment;
    this.#evaluator = new Evaluator(scope, this);
  }

  /** A template that is one expression keeps that expression's type; any other is text. */
  run(template: string, depth = 0): Value {
    checkLimit('placeholderDepth', depth, 'expression');
    const parts: Value[] = [];
    let done = 0;
    for (const { index: at, 0: opener } of template.matchAll(/\\?[$#]\{/g)) {
      if (at < done) continue;
      const placeholder = opener === '${' ? placeholderAt(template, at) : undefined;
      if (opener === '${' && !placeholder) continue;
      if (at > done) parts.push(template.slice(done, at));
      if (placeholder) {
        const { source, fallback, encodes } = placeholder;
        const found = this.#find(placeholder);
        parts.push(
          found.length === 0 && fallback !== undefined && !encodes
            ? this.run(fallback, depth + 1)
            : this.#data(placeholder, found, String),
        );
        done = at + source.length;
      } else if (opener === '#{') {
        const { expression, end } = parseExpression(template, at + 2);
        if (end === template.length) refuse(`the #{ at character ${at + 1} is not closed`);
        parts.push(this.#evaluator.evaluate(expression));
        done = end + 1;
      } else {
        parts.push(opener.slice(1));
        done = at + opener.length;
      }
    }
    if (done < template.length) parts.push(template.slice(done));
    return parts.length === 1
      ? (parts[0] ?? null)
      : parts.reduce<string>((all, part) => bounded(all + (part === null ? '' : toText(part))), '');
  }

  text({ source }: Placeholder): string {
    const property: Property = { path: [], text: source, origin: 'the template' };
    this.inputs.push(property);
    return this.#environment.textOf(property, source);
  }

  value(placeholder: Placeholder): Value {
    if (!this.#values.has(placeholder)) {
      const { fallback } = placeholder;
      const found = this.#find(placeholder);
      const useDefault = found.length === 0 && fallback?.trim();
      this.#values.set(
        placeholder,
        useDefault
          ? this.#evaluator.evaluate(parseExpression(useDefault).expression)
          : this.#data(placeholder, found, literalFrom),
      );
    }
    return this.#values.get(placeholder) ?? null;
  }

  #find({ name }: Placeholder): Cursor {
    const key = this.text({ source: name, name, fallback: undefined });
    return this.#environment.chain
      .findForPlaceholder(key)
      .filter((place) => place.node.property || holdsCollection(place));
  }

  #data(placeholder: Placeholder, found: Cursor, fromText: (text: string) => Value): Value {
    const top = found[0]?.node;
    if (!top || (top.property && top.property.type !== 'list' && top.property.type !== 'map'))
      return fromText(this.text(placeholder));
    for (const { node } of found) valuesUnder(node, this.inputs);
    const alias: Property = { path: [], text: placeholder.source, origin: 'the template' };
    return fromHost(this.#environment.bindProperties(placeholder.name, [alias], UNTYPED), true);
  }
}
