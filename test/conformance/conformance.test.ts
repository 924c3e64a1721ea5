// Cases recorded from Spring Boot 3.3.5. One with `differs` is a deliberate departure, and says why.
// everyday.json and merging.json are not recorded: each of their cases gives what its writer plainly meant.
import { describe, expect, test } from 'vitest';
import * as z from 'zod';
import * as mini from 'zod/mini';
import { evaluate } from '../../lib/expression.js';
import { dataSize, duration } from '../../lib/index.js';
import { configError, load, localSsm } from '../support/fixtures.js';
import binding from './binding.json';
import everyday from './everyday.json';
import expressions from './expressions.json';
import merging from './merging.json';

async function loadCase({ files, env = {}, profiles, parameters, secrets }) {
  if (!parameters && !secrets) return load(files, { env, profiles });
  const ssm = await localSsm();
  for (const [name, value] of Object.entries(parameters ?? {})) ssm.put(name, ...[value].flat());
  for (const [name, value] of Object.entries(secrets ?? {})) ssm.putSecret(name, value);
  return load(files, { env, profiles, ssm: { paths: ['/svc/prod/'] } });
}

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
    if (type.of) return zod._default(schemaOf(type.of), type.default);
    if (type.object)
      return zod.object(
        Object.fromEntries(Object.keys(type.object).map((key) => [key, zod.optional(schemaOf(type.object[key]))])),
      );
    if (type.enum) return zod.enum(type.enum);
    if (type.map) return zod.record(zod.string(), schemaOf(type.map));
    return type.set ? zod.set(schemaOf(type.set)) : zod.array(schemaOf(type.list));
  };

  test.each([...binding, ...everyday, ...expressions])(
    '$id',
    async ({ prefix, template, type, fails, expect: wanted, ...sources }) => {
      const outcome = loadCase(sources).then((environment) =>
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

test.each(merging)('$id', async ({ prefix, schema, fails, expect: wanted, ...sources }) => {
  const outcome = loadCase(sources).then((environment) =>
    environment.bind(prefix, new Function('z', `return ${schema}`)(z)),
  );
  if (!fails) return expect(await outcome).toEqual(wanted);
  const { message } = await configError(outcome);
  for (const text of fails) expect(message).toContain(text);
});
