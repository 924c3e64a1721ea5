import { parseTemplate } from '../chain/template.js';
import { checkLimit } from '../errors/limits.js';
import { type Expression, type Step, type Token, tokenize } from './syntax.js';
import { numberFrom, refuse } from './values.js';

const WORD_OPERATORS: Record<string, string> = {
  or: '||',
  and: '&&',
  not: '!',
  eq: '==',
  ne: '!=',
  lt: '<',
  gt: '>',
  le: '<=',
  ge: '>=',
  div: '/',
  mod: '%',
  matches: 'matches',
  between: 'between',
};
/** Loosest first. */
const PRECEDENCE = [
  ['||'],
  ['&&'],
  ['==', '!=', '<', '>', '<=', '>=', 'matches', 'between'],
  ['+', '-'],
  ['*', '/', '%'],
  ['^'],
];
const BRACKET_STEPS = { '?[': 'all', '^[': 'first', '$[': 'last', '![': 'project' } as const;
const CONSTANTS = new Map([
  ['true', true],
  ['false', false],
  ['null', null],
]);

/** Parses the expression at `start`. `end` is the offset of its closing brace, or the length of the text. */
export function parseExpression(text: string, start = 0): { expression: Expression; end: number } {
  const tokens = tokenize(text, start);
  return { expression: new Parser(tokens).parse(), end: tokens.at(-1)?.at ?? text.length };
}

class Parser {
  readonly #tokens: readonly Token[];
  #at = 0;
  #depth = 0;

  constructor(tokens: readonly Token[]) {
    this.#tokens = tokens;
  }

  parse(): Expression {
    const expression = this.#expression();
    return this.#next.kind === 'end' ? expression : this.#unexpected('an operator');
  }

  get #next(): Token {
    return this.#tokens[Math.min(this.#at, this.#tokens.length - 1)] as Token;
  }

  #unexpected(wanted: string): never {
    const { kind, text, at } = this.#next;
    return refuse(
      `expected ${wanted} at character ${at + 1}, found ${kind === 'end' ? 'the end' : JSON.stringify(text)}`,
    );
  }

  #take(...symbols: readonly string[]): string | undefined {
    const { kind, text } = this.#next;
    const symbol = kind === 'word' ? WORD_OPERATORS[text.toLowerCase()] : kind === 'symbol' ? text : undefined;
    if (symbol === undefined || !symbols.includes(symbol)) return undefined;
    this.#at++;
    return symbol;
  }

  #need(symbol: string): void {
    if (!this.#take(symbol)) this.#unexpected(symbol);
  }

  #word(): string {
    const { kind, text } = this.#next;
    if (kind !== 'word') this.#unexpected('a name');
    this.#at++;
    return text;
  }

  #nested(parse: () => Expression): Expression {
    checkLimit('nesting', ++this.#depth, 'expression');
    const expression = parse();
    this.#depth--;
    return expression;
  }

  #expression(): Expression {
    return this.#nested(() => {
      const test = this.#binary(0);
      if (this.#take('?:')) return { kind: 'binary', operator: '?:', left: test, right: this.#expression() };
      if (!this.#take('?')) return test;
      const yes = this.#expression();
      this.#need(':');
      return { kind: 'ternary', test, yes, no: this.#expression() };
    });
  }

  #binary(level: number): Expression {
    const operators = PRECEDENCE[level];
    if (!operators) return this.#unary();
    let left = this.#binary(level + 1);
    for (let operator = this.#take(...operators); operator; operator = this.#take(...operators)) {
      left = { kind: 'binary', operator, left, right: this.#binary(level + 1) };
      // As in Spring, comparisons and powers do not chain.
      if (operators.includes('==') || operator === '^') break;
    }
    return left;
  }

  #unary(): Expression {
    const operator = this.#take('!', '-', '+');
    return operator
      ? { kind: 'unary', operator, operand: this.#nested(() => this.#unary()) }
      : this.#steps(this.#primary());
  }

  #steps(start: Expression): Expression {
    let target = start;
    for (let symbol = this.#take('.', '?.', '['); symbol; symbol = this.#take('.', '?.', '[')) {
      target = { kind: 'step', target, nullSafe: symbol === '?.', step: this.#step(symbol) };
    }
    return target;
  }

  #step(symbol: string): Step {
    const bracket = symbol === '[' ? symbol : this.#take('[', ...Object.keys(BRACKET_STEPS));
    if (!bracket) return { kind: 'member', name: this.#word(), args: this.#arguments() };
    const inner = this.#expression();
    this.#need(']');
    return { kind: BRACKET_STEPS[bracket as keyof typeof BRACKET_STEPS] ?? 'index', inner };
  }

  #arguments(): Expression[] | undefined {
    if (!this.#take('(')) return undefined;
    return this.#take(')') ? [] : this.#rest([this.#expression()], ')', () => this.#expression());
  }

  #rest<T>(items: T[], close: string, item: () => T): T[] {
    while (this.#take(',')) items.push(item());
    this.#need(close);
    return items;
  }

  #primary(): Expression {
    if (this.#take('{')) return this.#collection();
    if (this.#take('#', '@')) return { kind: 'name', name: this.#word(), bare: false, args: this.#arguments() };
    if (this.#take('(')) {
      const inner = this.#expression();
      this.#need(')');
      return inner;
    }
    const { kind, text, placeholder } = this.#next;
    // Inside a selection, `['key']` indexes the current item.
    if (text === '[' && kind === 'symbol') return { kind: 'name', name: 'this', bare: false };
    if (kind === 'symbol' || kind === 'end') this.#unexpected('a value');
    this.#at++;
    if (placeholder) return { kind: 'placeholder', placeholder };
    if (kind === 'number')
      return { kind: 'literal', value: numberFrom(text) ?? refuse(`${text} is not a number that can be held exactly`) };
    if (kind === 'string')
      return {
        kind: 'string',
        parts: parseTemplate(text.slice(1, -1).replaceAll(text.charAt(0).repeat(2), text.charAt(0))),
      };
    const constant = CONSTANTS.get(text.toLowerCase());
    if (constant !== undefined) return { kind: 'literal', value: constant };
    if ((text === 'T' && this.#next.text === '(') || (text === 'new' && this.#next.kind === 'word')) {
      refuse(`${text === 'T' ? 'T(…)' : 'new'} is not supported; pass what is needed in scope`);
    }
    return { kind: 'name', name: text, bare: true, args: this.#arguments() };
  }

  #collection(): Expression {
    if (this.#take('}')) return { kind: 'list', items: [] };
    if (this.#take(':')) return { kind: 'map', entries: this.#rest([], '}', () => this.#unexpected('}')) };
    const first = this.#expression();
    if (this.#next.text !== ':') return { kind: 'list', items: this.#rest([first], '}', () => this.#expression()) };
    const entry = (key: Expression): [Expression, Expression] => {
      this.#need(':');
      return [
        key.kind === 'name' && key.bare && !key.args ? { kind: 'literal', value: key.name } : key,
        this.#expression(),
      ];
    };
    return { kind: 'map', entries: this.#rest([entry(first)], '}', () => entry(this.#expression())) };
  }
}
