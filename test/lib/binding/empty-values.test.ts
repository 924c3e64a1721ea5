import { describe, expect, test, vi } from 'vitest';
import * as z from 'zod';
import { secret } from '../../../lib/index.js';
import { faults, fromLayers, fromText, fromYaml } from '../../support/binding.js';
import { bind, load } from '../../support/fixtures.js';

const proxy = z.object({ host: z.string(), port: z.int().default(80) });
const texts = z.record(z.string(), z.string());

describe('null', () => {
  test.each([
    ['optional text is not set', 'a', z.string().optional(), undefined],
    ['an optional secret is not set', 'a', secret().optional(), undefined],
    ['a default applies', 'a', z.string().default('d'), 'd'],
    ['a nullable field is null, even with a default', 'a', z.string().nullable().default('d'), null],
    ['an optional list is not set', '[a]', z.array(z.string()).optional(), undefined],
    ['an optional section is not set', '{host: a}', proxy.optional(), undefined],
    ['a required section is left with its defaults', '{port: 1}', proxy.partial({ host: true }), { port: 80 }],
    ['an optional union is not set', '{host: a}', z.union([z.string(), proxy]).optional(), undefined],
    ['untyped data is null', '{a: 1}', z.unknown(), null],
    ['required text is empty', 'a', z.string(), ''],
    ['a required list is empty', '[a]', z.array(z.string()), []],
    ['a required map is empty', '{a: b}', texts, {}],
  ])('%s', async (_, lower, schema, expected) => {
    expect(await fromLayers(['null', lower], schema)).toEqual(expected);
  });

  test('what is required, and has no empty form, is missing', async () => {
    expect(await faults(fromLayers(['~', '1'], z.int()))).toEqual(['app.v: required, and a null removes its value']);
    expect(await faults(fromLayers(['~', '{host: a}'], proxy))).toEqual([
      'app.v.host: required, and no source sets it',
    ]);
  });

  test.each([
    ['{a: null}', '{a: x, b: y}', texts, { b: 'y' }],
    ['{a: null}', '{a: x}', texts.default({ d: 'd' }), {}],
    ['{a: null}', '{a: {host: x}}', z.record(z.string(), proxy), {}],
    ['{a: null}', '{a: x}', z.record(z.string(), z.string().nullable()), { a: null }],
    ['{com: null}', '{com: {a: x, b: y}, org: z}', texts, { org: 'z' }],
    ['{com: null}', '{com: x, com.a: y}', texts, { 'com.a': 'y' }],
    ['{m-4.1: null}', '{m-4.1: {a: x}, m-4: {a: y}}', z.record(z.string(), texts), { 'm-4': { a: 'y' } }],
    ['{m-4.1: null}', '{}', z.record(z.string(), texts), {}],
    ['{a: {note: null}}', '{a: {note: x}}', z.record(z.string(), z.object({ note: z.string().optional() })), { a: {} }],
  ])('%s over the map %s', async (higher, lower, schema, expected) => {
    expect(await fromLayers([higher, lower], schema)).toEqual(expected);
  });

  test.each(['null', ''])('a variable above %j sets the section again, without the lower keys', async (empty) => {
    const env = { APP_V_HOST: 'new' };
    expect(await fromLayers([empty, '{host: a, port: 1}'], proxy.nullable(), { env })).toEqual({
      host: 'new',
      port: 80,
    });
  });

  test('JSON text and the JSON variable can write it', async () => {
    const schema = z.object({ proxy: proxy.optional() });
    for (const env of [{ APP: '{"proxy":null}' }, { STAGEBIND_APPLICATION_JSON: '{"app":{"proxy":null}}' }])
      expect(await bind('app.proxy.host: a', schema, { env })).toEqual({});
  });

  test('it removes the names under it for a deeper prefix, for get() and for placeholders', async () => {
    const files = { 'application.yml': 'a: {b: {c: low}}\nd: low', 'application-p.yml': 'a: null\nd: null' };
    const environment = await load(files, { profiles: ['p'] });
    expect(environment.bind('a.b', z.object({ c: z.string().optional() }))).toEqual({});
    expect([environment.get('a.b.c'), environment.get('d')]).toEqual([undefined, undefined]);
    expect(environment.resolve('${a.b.c:none} ${d:none} [${d}]')).toBe('none none []');
    expect(() => environment.resolve('${a.b.c}')).toThrow('is not set');
  });

  test('a key with nothing after it is empty text, and leaves lower keys alone', async () => {
    expect(await fromLayers(['', 'a'], z.string().optional())).toBe('');
    expect(await fromLayers(['', '{a: b}'], texts)).toEqual({ a: 'b' });
  });
});

describe('a blank that the schema refuses', () => {
  test.each([
    [z.url().optional(), undefined],
    [z.url().nullable(), null],
    [z.string().min(1).default('d'), 'd'],
    [secret(z.string().min(8)).optional(), undefined],
    [z.stringbool().default(true), true],
    [z.array(z.string()).min(1).default(['d']), ['d']],
    [z.union([z.url(), z.literal('off')]).optional(), undefined],
  ])('counts as not set, and still hides lower values (%#)', async (schema, expected) => {
    expect(await fromLayers(['http://low'], schema, { env: { APP_V: '' } })).toEqual(expected);
  });

  test('is an error for a required field, and so is a written []', async () => {
    expect(await faults(fromText('', z.url()))).toEqual(['app.v: "" is not a valid url']);
    expect(await faults(fromYaml('[]', z.array(z.string()).min(1).optional()))).toHaveLength(1);
  });

  test('is tried on a transform once, and not at every load', async () => {
    const parse = vi.fn(JSON.parse);
    const schema = z
      .string()
      .transform((text) => parse(text))
      .optional();
    expect([await fromText('', schema), await fromText('', schema)]).toEqual([undefined, undefined]);
    expect(parse).toHaveBeenCalledTimes(1);
  });
});
