import { expect, test } from 'vitest';
import * as z from 'zod';
import { evaluate } from '../../lib/expression.js';
import { duration } from '../../lib/index.js';
import { configError, load } from '../support/fixtures.js';

const YAML = `
n: 7
ratio: 0.5
flag: true
hosts: [a, bb]
limits: {gold: 9, free: 1}
code: "#{1 + 1}"
sly: "' + #twice(1) + '"
sum: 1 + 1
`;

class Pricing {
  rate = 3;
  total(count) {
    return this.rate * count;
  }
}
const scope = {
  pricing: new Pricing(),
  twice: (n) => n * 2,
  users: [
    { name: 'ada', age: 36 },
    { name: 'bo', age: 7 },
  ],
  nothing: null,
};
const result = async (template, options = {}) => evaluate(await load(YAML), template, { scope, ...options });

test.each([
  ['#{${n} / 2}', 3],
  ['#{${n} / 2.0}', 3.5],
  ['#{-7 % 3 + 2 ^ 3 * 2}', 15],
  ['#{${ratio} * 4} x', '2.0 x'],
  ["#{'a' + 1 + 2}", 'a12'],
  ['#{${flag} and not (${n} lt 5) || 1 / 0 == 0}', true],
  ["#{'' ?: null ?: 'x'}", 'x'],
  ['#{${n} between {1, 9}}', true],
  ["#{'ab' matches 'a'}", false],
  ["#{'a.b..'.split('\\.')}", ['a', 'b']],
  ["#{'a,b,,'.split(',', -1)}", ['a', 'b', '', '']],
  ["#{''.split(',')}", ['']],
  ["#{'a1'.replaceAll('(\\d)', '<$1>').replace('a', '$&').substring(1)}", '&<1>'],
  ["#{'}'.length()}", 1],
  ['#{${hosts}.?[length() > 1]}', ['bb']],
  ['#{${hosts}.$[true] + ${hosts}.^[true] + ${hosts}[0]}', 'bbaa'],
  ['#{${limits}.?[value > 1]}', { gold: 9 }],
  ['#{${limits}.![key]}', ['gold', 'free']],
  ['#{${limits}[gold] + ${limits}.size()}', 11],
  ["#{${limits}['none'] ?: 0}", 0],
  ['#{${nope:{:}}}', {}],
  ['#{${nope:60 * 1000}}', 60_000],
  ['${nope:#{null}}', null],
  ['${n:#{1 / 0}}', '7'],
  ['${hosts}', ['a', 'bb']],
  ['\\#{1} \\${n}', '#{1} ${n}'],
  ['#{@pricing.total(2) + pricing.rate + #twice(1)}', 11],
  ['#{users.?[age >= 18].![name.toUpperCase()]}', ['ADA']],
  ['#{nothing?.length()}', null],
  ['${code}', '#{1 + 1}'],
  ['#{${sum}}', '1 + 1'],
  ["#{'${sly}'}", "' + #twice(1) + '"],
])('%s', async (template, value) => {
  expect(await result(template)).toEqual(value);
});

test('a schema binds the result by the usual rules', async () => {
  expect(await result("#{${n} + 's'}", { schema: duration() })).toBe(7000);
  expect(await result('#{{1, 2}}', { schema: z.string() })).toBe('1,2');
  expect(await result('#{null}', { schema: z.int().default(4) })).toBe(4);
  expect(await result('#{pricing}', { schema: z.instanceof(Pricing) })).toBe(scope.pricing);
});

test.each([
  ['#{1 +}', 'expected a value at character 6'],
  ['#{1', 'is not closed'],
  ['#{1 / 0}', 'division by zero'],
  ['#{${nope}}', '${nope} is not set'],
  ['#{{1}[1]}', 'out of range'],
  ['#{process}', 'process is not in scope'],
  ['#{globalThis}', 'not in scope'],
  ['#{constructor}', 'constructor is not in scope'],
  ['#{T(java.lang.Runtime)}', 'not supported'],
  ['#{pricing.constructor}', 'constructor is out of reach'],
  ["#{pricing['__pro' + 'to__']}", '__proto__ is out of reach'],
  ['#{pricing.__defineGetter__(1, 2)}', 'out of reach'],
  ['#{twice.call(1, 1)}', 'no method call'],
  ['#{pricing.total.bind(1)}', 'no method bind'],
  ["#{users[0].hasOwnProperty('a')}", 'no method hasOwnProperty'],
  ['#{users.map(twice)}', 'no method map'],
  ["#{'ab'.repeat(100000000)}", 'exceeds the limit'],
  [`#{${'('.repeat(500)}1${')'.repeat(500)}}`, 'exceeds the limit'],
  [`#{{1}${'.![{#this, #this}]'.repeat(60)}}`, 'exceeds the limit'],
])('%s is refused', async (template, message) => {
  expect((await configError(result(template))).message).toContain(message);
});
