import { convert } from '../binding/conversions.js';
import { refuse } from './expression-error.js';
import { javaPattern, repeated } from './string-methods.js';
import { amountOf, bounded, equal, isNumeric, Real, toText, typeName, type Value } from './values.js';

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
