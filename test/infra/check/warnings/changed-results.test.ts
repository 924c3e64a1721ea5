import { expect, test } from 'vitest';
import { checked, layers, QUIET } from '../project.js';

const MAP = 'z.record(z.string(), z.string())';
const DATABASE = 'z.union([z.object({ url: z.string() }), z.object({ host: z.string() })])';

test.each([
  ['z.string().optional()', 'x', 'null', 'v'],
  ['z.object({ a: z.string() }).optional()', '{a: x}', 'null', 'v'],
  [MAP, '{a: x}', '{a: null}', 'v.a'],
  [DATABASE, '{url: u}', '{host: h}', 'v'],
  [`z.union([z.string(), ${MAP}])`, 'host:80', '{a: b}', 'v'],
  [`z.record(z.string(), ${MAP})`, '{}', '{m-4.1: {a: b}}', 'v[m-4.1]'],
  [MAP, '{}', '{"page[size]": x}', 'v[page[size]]'],
  ['z.json()', '{}', '{a: {}}', 'v.a'],
  ['z.json()', '1', '1.0', 'v'],
  ['z.string()', 'x', '${stage:dev}', 'v'],
])('%s with %s under %s is pointed out, until the setting hides it', async (schema, base, prod, name) => {
  const project = [`v: ${schema}`, layers(`v: ${base}`, `v: ${prod}`)];
  expect((await checked(...project)).said).toEqual([`changed-result ${name}`]);
  expect((await checked(...project, { serverless: QUIET })).said).toEqual([]);
});

test('so are a line of a .env file that is now filled in, and a default that a null now lets through', async () => {
  const files = { ...layers('stagebind.config.import: .env\nw: ${old:x}\nold: null'), '.env': 'A=1\nV=$A' };
  expect((await checked('v: z.string(), w: z.string()', files)).said).toEqual([
    'changed-result old',
    'changed-result V',
  ]);
});

test.each([
  ['z.string().nullable()', 'x', 'null'],
  ['z.int().optional()', '1', 'null'],
  [DATABASE, '{host: h}', '{url: u}'],
  [MAP, '{}', '{linger.ms: x}'],
  ['z.record(z.string(), z.object({ port: z.int() }))', '{}', '{api.example.com: {port: 1}}'],
  ['z.string()', 'x', '${stage}'],
])('%s with %s under %s is not', async (schema, base, prod) => {
  expect((await checked(`v: ${schema}`, layers(`v: ${base}`, `v: ${prod}`))).said).toEqual([]);
});

test('the keys inside a secret text are not named', async () => {
  const parameters = { '/config/shop/prod/v': { value: '{"MARKER.1": {"MARKER": 1.0}}', type: 'SecureString' } };
  const verdict = await checked('v: z.record(z.string(), z.json())', {}, { parameters });
  expect(verdict.said).toEqual(['changed-result v']);
  expect(JSON.stringify(verdict)).not.toContain('MARKER');
});
