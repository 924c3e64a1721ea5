// Cases recorded from Spring Boot 3.3.5. One with `differs` is a deliberate departure, and says why.
import { describe, expect, test } from 'vitest';
import * as z from 'zod';
import * as mini from 'zod/mini';
import { evaluate } from '../../lib/expression.js';
import { dataSize, duration } from '../../lib/index.js';
import { configError, load } from '../support/fixtures.js';
import binding from './binding.json';
import expressions from './expressions.json';

describe.each([
  ['zod', z],
  ['zod/mini', mini],
])('%s', (_, zod) => {
  const scalars = {
    string: zod.string,
    int: zod.int,
    number: zod.number,
    boolean: zod.boolean,
    any: zod.unknown,
    duration,
    dataSize,
  };
  const schemaOf = (type) => {
    if (typeof type === 'string') return scalars[type]();
    if (type.object)
      return zod.object(
        Object.fromEntries(Object.keys(type.object).map((key) => [key, zod.optional(schemaOf(type.object[key]))])),
      );
    if (type.enum) return zod.enum(type.enum);
    if (type.map) return zod.record(zod.string(), schemaOf(type.map));
    return type.set ? zod.set(schemaOf(type.set)) : zod.array(schemaOf(type.list));
  };

  test.each([...binding, ...expressions])(
    '$id',
    async ({ files, env = {}, profiles, prefix, template, type, fails, expect: wanted }) => {
      const outcome = load(files, { env, profiles }).then((environment) =>
        template === undefined
          ? environment.bind(prefix, schemaOf(type))
          : evaluate(environment, template, { schema: zod.nullable(schemaOf(type)) }),
      );
      if (fails) {
        const { message } = await configError(outcome);
        for (const text of fails) expect(message).toContain(text);
      } else {
        expect(
          JSON.parse(JSON.stringify(await outcome, (_key, value) => (value instanceof Set ? [...value] : value))),
        ).toEqual(wanted);
      }
    },
  );
});
