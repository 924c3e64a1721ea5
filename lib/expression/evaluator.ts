import { convert } from '../binding/conversions.js';
import type { Placeholder } from '../chain/template.js';
import { checkLimit } from '../errors/limits.js';
import { asData, entriesOf, findProperty, itemAt, tryCall } from './members.js';
import { javaPattern, repeated, text } from './string-methods.js';
import type { Expression, Step } from './syntax.js';
import {
  amountOf,
  bounded,
  checkSize,
  equal,
  Host,
  isNumeric,
  Real,
  refuse,
  toText,
  typeName,
  type Value,
} from './values.js';

export interface PlaceholderReader {
  text(placeholder: Placeholder): string;
  value(placeholder: Placeholder): Value;
}

const STEPS_PER_VALUE = 10;

export class Evaluator {
  readonly #scope: Host;
  readonly #placeholders: PlaceholderReader;
  #steps = 0;

  constructor(scope: object, placeholders: PlaceholderReader) {
    this.#scope = new Host(scope);
    this.#placeholders = placeholders;
  }

  /** `current` is `#this`: the item under a selection or projection, and otherwise the scope. */
  evaluate(node: Expression, current: Value = this.#scope): Value {
    checkLimit('values', ++this.#steps / STEPS_PER_VALUE, 'expression');
    const inner = (child: Expression) => this.evaluate(child, current);
    switch (node.kind) {
      case 'literal':
        return node.value;
      case 'string':
        return node.parts.reduce<string>(
          (all, part) => bounded(all + (typeof part === 'string' ? part : this.#placeholders.text(part))),
          '',
        );
      case 'placeholder':
        return this.#placeholders.value(node.placeholder);
      case 'list':
        return checkSize(node.items.map(inner));
      case 'map':
        return checkSize(new Map(node.entries.map(([key, value]) => [text(inner(key)), inner(value)])));
      case 'name':
        return this.#name(node, current);
      case 'unary':
        return applyUnary(node.operator, inner(node.operand));
      case 'ternary':
        return inner(truth(inner(node.test)) ? node.yes : node.no);
      case 'binary': {
        const left = inner(node.left);
        if (node.operator === '?:') return left === null || left === '' ? inner(node.right) : left;
        if (node.operator === '&&') return truth(left) && truth(inner(node.right));
        if (node.operator === '||') return truth(left) || truth(inner(node.right));
        return applyBinary(node.operator, left, inner(node.right));
      }
      case 'step': {
        const target = inner(node.target);
        return target === null && node.nullSafe ? null : this.#step(target, node.step, current);
      }
    }
  }

  #name({ name, bare, args }: Expression & { kind: 'name' }, current: Value): Value {
    if (!bare && name === 'this') return current;
    if (!bare && name === 'root') return this.#scope;
    const values = args?.map((arg) => this.evaluate(arg, current));
    const lookUp = (holder: Value) => (values ? tryCall(holder, name, values) : findProperty(holder, name));
    const own = bare && current !== this.#scope ? lookUp(current) : undefined;
    if (own !== undefined) return own;
    if (Object.hasOwn(this.#scope.target, name)) return lookUp(this.#scope) ?? null;
    return refuse(`${name} is not in scope`);
  }

  #step(target: Value, step: Step, current: Value): Value {
    if (step.kind === 'member') {
      const args = step.args?.map((arg) => this.evaluate(arg, current));
      const result = args ? tryCall(target, step.name, args) : findProperty(target, step.name);
      return result === undefined
        ? refuse(`${typeName(target)} has no ${args ? 'method' : 'property'} ${step.name}`)
        : result;
    }
    const { kind, inner } = step;
    if (kind === 'index') {
      // As in Spring, `map[key]` means the key "key".
      const isKey = inner.kind === 'name' && inner.bare && !inner.args && asData(target) instanceof Map;
      return itemAt(target, isKey ? inner.name : this.evaluate(inner, current));
    }
    const data = asData(target);
    const items =
      data instanceof Map
        ? entriesOf(data)
        : Array.isArray(data)
          ? data
          : refuse(`expected a list or a map, found ${typeName(data)}`);
    if (kind === 'project') {
      let characters = 0;
      const project = (item: Value) => {
        const result = this.evaluate(inner, item);
        characters += typeof result === 'string' || Array.isArray(result) ? result.length : 0;
        checkLimit('characters', characters, 'expression');
        return result;
      };
      return checkSize(items.map(project));
    }
    const passes = (item: Value) => truth(this.evaluate(inner, item));
    const one = kind === 'first' ? items.findIndex(passes) : kind === 'last' ? items.findLastIndex(passes) : undefined;
    if (one === -1) return null;
    const keeps = (item: Value, index: number) => (one === undefined ? passes(item) : index === one);
    if (data instanceof Map) return new Map([...data].filter((_, index) => keeps(items[index] ?? null, index)));
    return one === undefined ? items.filter(keeps) : (items[one] ?? null);
  }
}

const ARITHMETIC: Record<string, (a: number, b: number) => number> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '%': (a, b) => a % b,
  '^': (a, b) => a ** b,
};

export function truth(value: Value): boolean {
  const converted = typeof value === 'string' ? convert(value, { type: 'boolean' }) : value;
  return typeof converted === 'boolean' ? converted : refuse(`expected true or false, found ${typeName(value)}`);
}

export function applyUnary(operator: string, operand: Value): Value {
  if (operator === '!') return !truth(operand);
  return isNumeric(operand)
    ? applyBinary(operator, 0, operand)
    : refuse(`${operator} cannot be applied to ${typeName(operand)}`);
}

export function applyBinary(operator: string, left: Value, right: Value): Value {
  const calculate = ARITHMETIC[operator];
  if (calculate && isNumeric(left) && isNumeric(right)) {
    const result = calculate(amountOf(left), amountOf(right));
    if (left instanceof Real || right instanceof Real) return new Real(result);
    if (right === 0 && '/%'.includes(operator)) refuse('division by zero');
    return Number.isSafeInteger(Math.trunc(result))
      ? Math.trunc(result) + 0
      : refuse('the result is too large to hold exactly');
  }
  if (operator === '+' && (typeof left === 'string' || typeof right === 'string'))
    return bounded(toText(left) + toText(right));
  if (operator === '*' && typeof left === 'string' && typeof right === 'number') return repeated(left, right);
  if (operator === '==' || operator === '!=') return equal(left, right) === (operator === '==');
  if (operator === 'matches' && left !== null && typeof right === 'string')
    return javaPattern(right, true).test(toText(left));
  if (operator === 'between' && Array.isArray(right) && right.length === 2) {
    return compare(left, right[0] ?? null) >= 0 && compare(left, right[1] ?? null) <= 0;
  }
  if (operator.startsWith('<') || operator.startsWith('>')) {
    const order = compare(left, right);
    return order === 0 ? operator.endsWith('=') : operator.startsWith('<') ? order < 0 : order > 0;
  }
  return refuse(`${operator} cannot be applied to ${typeName(left)} and ${typeName(right)}`);
}

/** As in Spring, null is less than everything. */
function compare(left: Value, right: Value): number {
  if (left === null || right === null) return Number(left !== null) - Number(right !== null);
  if (isNumeric(left) && isNumeric(right)) return amountOf(left) - amountOf(right);
  if (typeof left === typeof right && typeof left !== 'object') return left === right ? 0 : left < right ? -1 : 1;
  return refuse(`${typeName(left)} cannot be compared with ${typeName(right)}`);
}
