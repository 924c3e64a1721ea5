import fc from 'fast-check';
import { expect, test } from 'vitest';
import { stringify } from 'yaml';
import * as z from 'zod';
import { load, localSsm } from '../support/fixtures.js';
import { isMap, isOddKey, merged, partsOf, schemaOf, types, valuesOf } from './merging-model.js';

const settings = (numRuns) => ({
  seed: Number(process.env.SEED ?? 20_260_101),
  numRuns: numRuns * Number(process.env.RUNS ?? 1),
});

function leaves(value, path) {
  if (typeof value !== 'object') return [[path, String(value)]];
  return Object.entries(value).flatMap(([key, member]) =>
    leaves(member, [...path, Array.isArray(value) ? Number(key) : key]),
  );
}

const dotted = (path) =>
  path
    .map((step) => (typeof step === 'number' ? `[${step}]` : `.${step}`))
    .join('')
    .slice(1);
const lines = (pairs) => pairs.map(([name, text]) => `${name}=${text}`).join('\n');
const variables = (v) => leaves(v, ['app', 'v']).map(([path, text]) => [path.join('_').toUpperCase(), text]);
const quoted = (v) => lines(variables(v).map(([name, text]) => [name, `'${text}'`]));
const json = (v) => JSON.stringify({ app: { v } });

// What a kind of source can hold. JSON holds everything.
const anything = () => true;
const nested = ({ type, value }) =>
  !(type.untyped || type.map?.untyped || type.map?.nullable) || !isMap(value) || !Object.keys(value).some(isOddKey);
const textOnly = ({ type, value, key }) =>
  !isOddKey(key) &&
  (typeof value === 'object'
    ? value !== null && Object.keys(value).length > 0 && !(type.untyped && Array.isArray(value))
    : !type.untyped || value === 'a');

// A variable with a longer name does not turn untyped data into a map, since it may be meant for something else.
const asVariables = (part) => textOnly(part) && !(part.type.untyped && isMap(part.value));

/** Highest first. Each adds a value to what will be loaded. */
const SOURCES = [
  ['overrides', nested, (site, v) => (site.overrides = { app: { v } })],
  ['the JSON variable', anything, (site, v) => (site.env.STAGEBIND_APPLICATION_JSON = json(v))],
  ['variables', asVariables, (site, v) => Object.assign(site.env, Object.fromEntries(variables(v)))],
  [
    'parameters',
    textOnly,
    (site, v) => site.parameters.push(...leaves(v, ['/high/app', 'v']).map(([path, text]) => [path.join('/'), text])),
  ],
  ['JSON in a parameter', anything, (site, v) => site.parameters.push(['/low/app', JSON.stringify({ v })])],
  [
    'a .properties file',
    textOnly,
    (site, v) =>
      (site.files['application-c.properties'] = lines(
        leaves(v, ['app', 'v']).map(([path, text]) => [dotted(path), text]),
      )),
  ],
  ['a JSON file', anything, (site, v) => (site.files['application-b.json'] = json(v))],
  ['a YAML file', nested, (site, v) => (site.files['application-a.yml'] = stringify({ app: { v } }))],
  ['a .env file', asVariables, (site, v) => (site.files['vars.env'] = quoted(v))],
  ['a secret', anything, (site, v) => (site.secret = json(v))],
  ['defaults', nested, (site, v) => (site.defaults = { app: { v } })],
].map(([name, holdsPart, write]) => ({ name, write, holds: (type, value) => partsOf(type, value).every(holdsPart) }));

async function bound(ssm, type, layers) {
  const imports = 'stagebind.config.import: [aws-secretsmanager:values, optional:vars.env]';
  const site = { files: { 'application.yml': imports }, env: {}, parameters: [], secret: '{}' };
  for (const [source, value] of layers) source.write(site, value);
  const { files, parameters, secret, ...options } = site;
  ssm.parameters.clear();
  for (const [name, text] of parameters) ssm.put(name, text);
  ssm.putSecret('values', secret);
  const environment = await load(files, {
    ...options,
    profiles: ['a', 'b', 'c'],
    ssm: { paths: ['/low/', '/high/'], transport: 'lean' },
  });
  return environment.bind('app', z.object({ v: schemaOf(type) })).v;
}

test('one value binds the same from every source that can hold it', { timeout: 600_000 }, async () => {
  const ssm = await localSsm();
  const cases = types.chain((type) => fc.tuple(fc.constant(type), valuesOf(type)));
  const property = fc.asyncProperty(cases, async ([type, value]) => {
    for (const source of SOURCES.filter(({ holds }) => holds(type, value)))
      expect(await bound(ssm, type, [[source, value]]), source.name).toEqual(value);
  });
  await fc.assert(property, settings(80));
});

test('a higher source that gives a whole value wins, but for the merging of keys', { timeout: 600_000 }, async () => {
  const ssm = await localSsm();
  const ranks = fc.subarray([...SOURCES.keys()], { minLength: 2, maxLength: 4 });
  const cases = types.chain((type) =>
    fc.tuple(fc.constant(type), ranks, fc.array(valuesOf(type), { minLength: 4, maxLength: 4 })),
  );
  const property = fc.asyncProperty(cases, async ([type, chosen, values]) => {
    const layers = chosen
      .map((rank, index) => [SOURCES[rank], values[index]])
      .filter(([source, value]) => source.holds(type, value));
    fc.pre(layers.length > 1);
    const expected = merged(
      type,
      layers.map(([, value]) => value),
    );
    expect(await bound(ssm, type, layers), layers.map(([{ name }]) => name).join(' over ')).toEqual(expected);
  });
  await fc.assert(property, settings(400));
});
