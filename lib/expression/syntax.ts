import { type Placeholder, placeholderAt, type TemplatePart } from '../chain/template.js';
import { refuse, type Value } from './values.js';

export type Expression =
  | { readonly kind: 'literal'; readonly value: Value }
  | { readonly kind: 'string'; readonly parts: readonly TemplatePart[] }
  | { readonly kind: 'placeholder'; readonly placeholder: Placeholder }
  | { readonly kind: 'list'; readonly items: readonly Expression[] }
  | { readonly kind: 'map'; readonly entries: readonly (readonly [Expression, Expression])[] }
  /** `name`, `#name` or `@name`; with `args`, a call. Only a bare name can mean a member of `#this`. */
  | {
      readonly kind: 'name';
      readonly name: string;
      readonly bare: boolean;
      readonly args?: readonly Expression[] | undefined;
    }
  | { readonly kind: 'unary'; readonly operator: string; readonly operand: Expression }
  | { readonly kind: 'binary'; readonly operator: string; readonly left: Expression; readonly right: Expression }
  | { readonly kind: 'ternary'; readonly test: Expression; readonly yes: Expression; readonly no: Expression }
  | { readonly kind: 'step'; readonly target: Expression; readonly nullSafe: boolean; readonly step: Step };

export type Step =
  | { readonly kind: 'member'; readonly name: string; readonly args?: readonly Expression[] | undefined }
  | { readonly kind: 'index' | 'all' | 'first' | 'last' | 'project'; readonly inner: Expression };

export interface Token {
  readonly kind: 'number' | 'string' | 'word' | 'symbol' | 'placeholder' | 'end';
  readonly text: string;
  readonly at: number;
  readonly placeholder?: Placeholder;
}

const PATTERNS = [
  ['number', /0x[\da-f]+l?|\d+(\.\d+)?(e[-+]?\d+)?[ldf]?/iy],
  ['symbol', /[?!^$]\[|\?\.|\?:|[=!<>]=|&&|\|\||[-+*/%^<>!?:.,()[\]{}#@]/y],
  ['word', /[\p{L}_][\p{L}\p{N}_]*/uy],
] as const;

/** The tokens from `start` up to the `}` that closes the expression, or the end of the text. */
export function tokenize(text: string, start: number): Token[] {
  const tokens: Token[] = [];
  let depth = 0;
  let at = start;
  while (at < text.length && (depth > 0 || text[at] !== '}')) {
    if (/\s/.test(text.charAt(at))) {
      at++;
      continue;
    }
    const token = tokenAt(text, at);
    if (token.kind === 'symbol' && '{}'.includes(token.text)) depth += token.text === '{' ? 1 : -1;
    tokens.push(token);
    at += token.text.length;
  }
  return [...tokens, { kind: 'end', text: '', at }];
}

function tokenAt(text: string, at: number): Token {
  const placeholder = text.startsWith('${', at) ? placeholderAt(text, at) : undefined;
  if (placeholder) return { kind: 'placeholder', text: placeholder.source, at, placeholder };
  if (text[at] === "'" || text[at] === '"') return { kind: 'string', text: text.slice(at, stringEnd(text, at)), at };
  for (const [kind, pattern] of PATTERNS) {
    pattern.lastIndex = at;
    const found = pattern.exec(text);
    if (found) return { kind, text: found[0], at };
  }
  return refuse(`unexpected ${JSON.stringify(text[at])} at character ${at + 1}`);
}

function stringEnd(text: string, start: number): number {
  const quote = text[start];
  for (let at = start + 1; at < text.length; at++) {
    // A quote in a placeholder's default does not end the string.
    if (text.startsWith('${', at) && text[at - 1] !== '\\') at += (placeholderAt(text, at)?.source.length ?? 1) - 1;
    else if (text[at] === quote && text[++at] !== quote) return at;
  }
  return refuse(`the quote at character ${start + 1} is not closed`);
}
