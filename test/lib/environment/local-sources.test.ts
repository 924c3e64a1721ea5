import { expect, test } from 'vitest';
import { load, localSsm } from '../../support/fixtures.js';

test('each source wins over all those after it', async () => {
  const order = [
    'overrides',
    'json',
    'variable',
    'last source',
    'first source',
    'last path',
    'first path',
    'profile',
    'import',
    'base',
    'defaults',
  ];
  // The source at rank r sets k0 to kr, so kr shows whether it beats all below it.
  const valuesOf = (label) =>
    Object.fromEntries(order.slice(0, order.indexOf(label) + 1).map((_, index) => [`k${index}`, label]));
  const named = (prefix, label, change = String) =>
    Object.entries(valuesOf(label)).map(([key, value]) => [change(prefix + key), value]);
  await localSsm({ parameters: Object.fromEntries([...named('/a/', 'first path'), ...named('/b/', 'last path')]) });
  const files = {
    'application.json': JSON.stringify({ ...valuesOf('base'), 'stagebind.config.import': 'more.yml' }),
    'more.yml': JSON.stringify(valuesOf('import')),
    'application-p.yml': JSON.stringify(valuesOf('profile')),
  };
  const environment = await load(files, {
    profiles: ['p'],
    overrides: valuesOf('overrides'),
    env: {
      STAGEBIND_APPLICATION_JSON: JSON.stringify(valuesOf('json')),
      ...Object.fromEntries(named('', 'variable', (name) => name.toUpperCase())),
    },
    sources: ['first source', 'last source'].map((name) => ({ name, load: async () => valuesOf(name) })),
    ssm: { paths: ['/a', '/b/'] },
    defaults: valuesOf('defaults'),
  });
  expect(order.map((_, index) => environment.get(`k${index}`))).toEqual(order);
  const { winner, shadowed } = environment.explain('k0');
  expect([winner, ...shadowed].map(({ value }) => value)).toEqual(order);
  expect(shadowed.slice(1, 5).map(({ origin }) => origin)).toEqual([
    'variable K0',
    'source last source',
    'source first source',
    'SSM /b/k0',
  ]);
});

test('with envPrefix only prefixed variables are properties, but placeholders see all', async () => {
  const environment = await load('app: {a: 1, b: 1, c: "${HOME}"}', {
    envPrefix: 'shop',
    env: { SHOP_APP_A: '2', APP_B: '2', HOME: '/home' },
  });
  expect(['a', 'b', 'c'].map((key) => environment.get(`app.${key}`))).toEqual(['2', '1', '/home']);
});
