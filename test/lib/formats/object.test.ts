import { expect, test } from 'vitest';
import * as z from 'zod';
import { load } from '../../support/fixtures.js';

test('__proto__ and constructor are ordinary keys', async () => {
  const hostile = '{"__proto__": {"polluted": 1}, "constructor": {"prototype": {"polluted": 1}}}';
  const files = {
    'application.yml': `app: ${hostile}`,
    'application.properties': `app.__proto__.polluted=1\ninline=${hostile}`,
  };
  const environment = await load(files, {
    overrides: { code: JSON.parse(hostile) },
    env: { APP_CONSTRUCTOR_PROTOTYPE_POLLUTED: '1' },
  });
  for (const prefix of ['app', 'inline', 'code']) {
    for (const schema of [z.record(z.string(), z.unknown()), z.looseObject({}), z.map(z.string(), z.unknown())]) {
      expect(environment.bind(prefix, schema).polluted).toBeUndefined();
    }
    expect(environment.bindInto(prefix, { other: {} }).polluted).toBeUndefined();
  }
  expect(Object.keys(environment.bind('app', z.unknown()))).toEqual(['__proto__', 'constructor']);
  expect(environment.bind('none', z.object({ constructor: z.string().optional() }))).toEqual({});
  expect({}.polluted).toBeUndefined();
});
