import fc from 'fast-check';
import { expect, test } from 'vitest';
import { stringify } from 'yaml';
import * as z from 'zod';
import { evaluate } from '../../lib/expression.js';
import { decode } from '../../lib/formats/decode.js';
import { parseDocuments } from '../../lib/formats/formats.js';
import { ConfigError, dataSize, duration } from '../../lib/index.js';
import { matchesProfiles } from '../../lib/profiles/activation.js';
import { bind, load } from '../support/fixtures.js';

const settings = (numRuns) => ({
  seed: Number(process.env.SEED ?? 20_260_101),
  numRuns: numRuns * Number(process.env.RUNS ?? 1),
});

const FIELDS = ['maxSize', 'host', 'readTimeoutMs', 'pool', 'apiKey'];
const SPELLINGS = [
  (name) => name,
  (name) => name.replace(/[A-Z]/g, '-$&').toLowerCase(),
  (name) => name.replace(/[A-Z]/g, '_$&').toLowerCase(),
  (name) => name.replace(/[A-Z]/g, '_$&').toUpperCase(),
  (name) => name.toUpperCase(),
];
const texts = fc
  .string({ unit: fc.constantFrom(...'ab01 .,:#=!\\"\'{}[]$é\n-~') })
  .filter((text) => !text.includes('${'));
const SCALARS = { text: [texts, z.string()], int: [fc.integer(), z.int()], flag: [fc.boolean(), z.boolean()] };

const { type: types, object: objectTypes } = fc.letrec((tie) => ({
  type: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom(...Object.keys(SCALARS)),
    tie('object'),
    fc.record({ list: tie('type') }),
    fc.record({ map: tie('type') }),
  ),
  object: fc.record({ object: fc.dictionary(fc.constantFrom(...FIELDS), tie('type'), { minKeys: 1 }) }),
}));
const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value, key)]));
const plain = (object) => ({ ...object });

function schemaOf(type) {
  if (type.object) return z.object(mapValues(type.object, (field) => schemaOf(field).optional()));
  if (type.map) return z.record(z.string(), schemaOf(type.map));
  return type.list ? z.array(schemaOf(type.list)) : SCALARS[type][1];
}

function valuesOf(type) {
  if (type.object)
    return fc
      .record(mapValues(type.object, valuesOf), { requiredKeys: Object.keys(type.object).slice(0, 1) })
      .map(plain);
  if (type.map) return fc.dictionary(fc.constantFrom('eu', 'us', 'k1'), valuesOf(type.map), { minKeys: 1 }).map(plain);
  return type.list ? fc.array(valuesOf(type.list), { minLength: 1, maxLength: 3 }) : SCALARS[type][0];
}

function respell(value, type, spell) {
  if (type.object)
    return Object.fromEntries(
      Object.entries(value).map(([key, field]) => [spell(key), respell(field, type.object[key], spell)]),
    );
  if (type.map) return mapValues(value, (entry) => respell(entry, type.map, spell));
  return type.list ? value.map((item) => respell(item, type.list, spell)) : value;
}

function flat(value, name) {
  if (typeof value !== 'object') return [[name, String(value)]];
  return Object.entries(value).flatMap(([key, member]) =>
    flat(member, Array.isArray(value) ? `${name}[${key}]` : `${name}.${key}`),
  );
}

const variables = (app) =>
  Object.fromEntries(flat(app, 'app').map(([name, text]) => [name.replace(/\W+/g, '_').toUpperCase(), text]));
const escaped = (text) => text.replace(/[\\ ]/g, '\\$&').replaceAll('\n', '\\n');
const WRITERS = {
  yml: (app) => stringify({ app }),
  json: (app) => JSON.stringify({ app }),
  properties: (app) =>
    flat(app, 'app')
      .map(([name, text]) => `${name}=${escaped(text)}`)
      .join('\n'),
};

test('any spelling and any format of one tree binds alike', async () => {
  const trees = objectTypes.chain((type) => fc.tuple(fc.constant(type), valuesOf(type)));
  const property = fc.asyncProperty(trees, fc.constantFrom(...SPELLINGS), async ([type, value], spell) => {
    const app = respell(value, type, spell);
    const ways = [
      ...Object.entries(WRITERS).map(([format, write]) => [{ [`application.${format}`]: write(app) }, {}]),
      [{}, { env: variables(app) }],
      [{}, { env: { STAGEBIND_APPLICATION_JSON: JSON.stringify({ app }) } }],
      [{}, { env: { APP: JSON.stringify(app) } }],
      [{}, { overrides: { app } }],
    ];
    for (const [files, options] of ways) expect(await bind(files, schemaOf(type), options)).toEqual(value);
  });
  await fc.assert(property, settings(60));
});

test('the higher source wins: objects and maps by key, lists whole', async () => {
  const merge = (low, high) =>
    typeof high !== 'object' || Array.isArray(high)
      ? high
      : { ...low, ...mapValues(high, (value, key) => merge(low?.[key], value)) };
  const layered = types.chain((inner) => {
    const type = { object: { pool: inner } };
    return fc.tuple(
      fc.constant(type),
      fc.array(fc.tuple(valuesOf(type), fc.constantFrom(...SPELLINGS)), { minLength: 5, maxLength: 5 }),
    );
  });
  const property = fc.asyncProperty(layered, async ([type, layers]) => {
    const [defaults, base, first, second, top] = layers.map(([value, spell]) => respell(value, type, spell));
    const files = {
      'application.yml': WRITERS.yml(base),
      'application-a.properties': WRITERS.properties(first),
      'application-b.json': WRITERS.json(second),
    };
    const bound = await bind(files, schemaOf(type), {
      profiles: ['a', 'b'],
      defaults: { app: defaults },
      env: variables(top),
    });
    expect(bound).toEqual(layers.map(([value]) => value).reduce(merge));
  });
  await fc.assert(property, settings(150));
});

const PIECES = [
  ...'ab1.,:=#!&|*?-+/%^<>@~\\"\'`{}[]() \t\n',
  '${',
  '#{',
  ': ',
  '- ',
  '\n  ',
  '---',
  '<<',
  '\\u',
  '&a',
  '*a',
  '?[',
  '![',
  'null',
  'PT',
  'ms',
  '.size()',
  '#this',
  'é',
  '\0',
];
const anyText = fc.oneof(fc.string({ unit: fc.constantFrom(...PIECES), maxLength: 20 }), fc.string({ unit: 'binary' }));

test('every parser gives a value or a ConfigError, on any text', async () => {
  const empty = await load('a: 1');
  const schemas = [
    z.array(z.unknown()),
    z.record(z.string(), z.unknown()),
    z.strictObject({ a: z.int() }),
    duration(),
    dataSize(),
    z.date(),
    z.bigint(),
    z.number(),
  ];
  const property = fc.asyncProperty(anyText, fc.uint8Array(), async (text, bytes) => {
    const tasks = [
      ...['yml', 'json', 'properties', 'env'].map((format) => () => parseDocuments(text, format, 'file')),
      () => parseDocuments(`a:\n  b: ${text}`, 'yml', 'file'),
      () => decode(Buffer.from(bytes), 'file'),
      () => matchesProfiles(text, ['a']),
      () => [empty.get(text), empty.explain(text), empty.resolve(text)],
      () => evaluate(empty, text),
      () => evaluate(empty, `#{${text}}`),
      ...schemas.map((schema) => () => empty.bindProperties('v', [{ path: [], text, origin: 'test' }], schema)),
    ];
    for (const task of tasks) {
      const error = await (async () => task())().then(
        () => undefined,
        (thrown) => thrown,
      );
      expect(error === undefined || error instanceof ConfigError, error?.stack).toBe(true);
      expect(error?.message ?? '').not.toContain('the evaluation failed');
    }
  });
  await fc.assert(property, settings(1500));
});
