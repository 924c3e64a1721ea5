import { describe, expect, test } from 'vitest';
import * as z from 'zod';
import * as mini from 'zod/mini';
import { duration, list } from '../../../lib/index.js';
import { faults, fromText, fromYaml } from '../../support/binding.js';
import { configError } from '../../support/fixtures.js';

enum Level {
  Low,
  High,
}

describe('one text becomes', () => {
  test.each([
    ['9007199254740993', z.bigint(), 9007199254740993n],
    ['-0x10', z.int(), -16],
    ['1e3', z.number(), 1000],
    ['2025-01-31', z.iso.date(), '2025-01-31'],
    ['high', z.enum(Level), 1],
    ['0', z.enum(Level), 0],
    ['2', z.literal([1, 2]), 2],
    ['yes', z.literal(true), true],
    ['null', z.int().nullable(), null],
    ['null', z.string().nullable(), 'null'],
    ['', z.int().nullable(), null],
    ['', z.int().default(7), 7],
    ['auto', z.union([z.int(), z.literal('auto')]), 'auto'],
    ['5', z.union([z.int(), z.string()]), 5],
    ['5', z.union([z.string(), z.int()]), '5'],
    ['5', z.union([z.int().min(10), z.string()]), '5'],
    ['1', z.union([z.boolean(), z.int()]), 1],
    ['off', z.union([duration(), z.literal(false)]), false],
    ['a, 1', z.tuple([z.string(), z.int()]), ['a', 1]],
    ['a,1,2', z.tuple([z.string()], z.int()), ['a', 1, 2]],
    ['a,b;c', list(z.string(), { separator: ';' }), ['a,b', 'c']],
    ['1,2;3', list(z.array(z.int()), { separator: ';' }), [[1, 2], [3]]],
    ['a  b c', list(z.string(), { separator: /\s+/ }), ['a', 'b', 'c']],
    ['[a-z]+;[0-9]', list(z.string(), { separator: ';' }), ['[a-z]+', '[0-9]']],
    ['[::1]:80,[::2]:80', z.array(z.string()), ['[::1]:80', '[::2]:80']],
    ['[1.10, 0123]', z.array(z.string()), ['1.10', '0123']],
    ["{'a','it''s'}", z.array(z.string()), ['a', "it's"]],
    ['[{"max-size": 1}]', z.array(z.object({ maxSize: z.int() })), [{ maxSize: 1 }]],
    ["{a: 'x', 'b': {'y','z'}}", z.record(z.string(), z.unknown()), { a: 'x', b: ['y', 'z'] }],
    ['a=http://x,b=2', z.record(z.string(), z.string()), { a: 'http://x', b: '2' }],
    [
      '1:a,02:b',
      z.map(z.int(), z.string()),
      new Map([
        [1, 'a'],
        [2, 'b'],
      ]),
    ],
    ['1:a', z.record(z.int(), z.string()), { 1: 'a' }],
    ['{}', z.record(z.string(), z.int()), {}],
    ['x', z.int().catch(3), 3],
    ['1,x', z.array(z.int()).catch([]), []],
    [
      'abc',
      z
        .string()
        .transform((text) => text.length)
        .pipe(z.int()),
      3,
    ],
    ['a|b', z.preprocess((text) => text.split('|'), z.array(z.string())), ['a', 'b']],
    ['enabled', z.stringbool(), true],
    ['5', z.codec(z.int(), z.bigint(), { decode: BigInt, encode: Number }), 5n],
    ['5', z.int().brand().readonly(), 5],
    ['5', z.intersection(z.int(), z.number().min(1)), 5],
    ['id-5', z.templateLiteral(['id-', z.int()]), 'id-5'],
  ])('%j', async (text, schema, value) => {
    expect(await fromText(text, schema)).toEqual(value);
  });
});

test.each([
  ['9007199254740993', z.number(), 'too large for a number to hold exactly'],
  ['1e999', z.number(), 'is not a number'],
  ['1.5', z.int(), 'is not an integer'],
  ['1e3', z.number().int(), 'is not an integer'],
  ['110', z.enum(['1.10', '2.0']), 'is not one of 1.10, 2.0'],
  ['x', z.union([z.int(), z.literal('auto')]), '"x" is not an integer or one of auto'],
  ['3', z.union([z.int().min(10), z.literal('auto')]), '"3" must be at least 10'],
  ['["a", "b"', z.array(z.string()), 'not a valid JSON or inline collection'],
  ['{"a": 1}', z.array(z.string()), 'expected a list, found a map'],
  ['[{"a": 1}, {}]', z.set(z.object({ a: z.int() })), 'app.v[1].a: required'],
  ['1,,2', z.array(z.int()), 'app.v[1]: required, and its value is empty'],
  ['a', z.tuple([z.string(), z.int()]), 'app.v'],
  ['http://x', z.record(z.string(), z.string()), 'expected a map, found a single value'],
  ['a:1,a:2', z.record(z.string(), z.int()), 'a key is repeated'],
  ['x:1', z.record(z.int(), z.int()), 'app.v.x: the key is not an integer'],
  ['A:1', z.record(z.string().regex(/a/), z.int()), 'app.v.A: the key does not match /a/'],
  ['nope', mini.email(), '"nope" is not a valid email'],
  ['ab', z.string().refine((text) => text.length > 2, 'too short for us'), '"ab": too short for us'],
  ['ab', z.string().refine(async () => true), 'cannot be async'],
])('%j is refused (%#)', async (text, schema, message) => {
  expect((await configError(fromText(text, schema))).message).toContain(message);
});

test('a number that YAML wrote as a float binds to an integer if it is whole', async () => {
  expect(await fromYaml('[1e3, 2.0]', z.array(z.int()))).toEqual([1000, 2]);
  expect(await faults(fromYaml('2.5', z.int()))).toEqual(['app.v: "2.5" is not an integer']);
});
