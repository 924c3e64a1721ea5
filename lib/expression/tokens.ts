import { type Placeholder, placeholderAt } from '../chain/template.js';
import { refuse } from './expression-error.js';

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
