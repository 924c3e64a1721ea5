import { join } from 'node:path';
import * as z from 'zod';
import { loadEnvironment, secret } from '../../../../lib/index.js';
import { cli } from '../../../support/cli.js';
import { folder, localSsm, schemaModule, writeFiles } from '../../../support/fixtures.js';
import { revealed } from './site.js';

export const PATH = '/config/shop/dev/';
const appSchema = (z, secret) =>
  z.object({
    maxSize: z.int().optional(),
    note: z.string().optional(),
    password: secret().optional(),
    hosts: z.array(z.string()).optional(),
    users: z.array(z.object({ name: z.string(), key: secret().optional(), role: z.string().optional() })).optional(),
    tags: z.record(z.string(), z.string()).optional(),
    sites: z.record(z.string(), z.object({ port: z.int() })).optional(),
  });
const APP = appSchema(z, secret);
export const SCHEMA = schemaModule(`export const app = defineConfig('app', (${appSchema})(z, secret));`);
export const secure = (value) => ({ value, type: 'SecureString' });

/** A project whose commands run against a local SSM that holds `initial`. */
export async function setUp(initial = {}) {
  const ssm = await localSsm({
    parameters: Object.fromEntries(Object.entries(initial).map(([name, value]) => [PATH + name, value])),
  });
  const dir = folder({ 'serverless.yml': 'service: shop', 'config/schema.ts': SCHEMA });
  return {
    ssm,
    dir,
    push: (text, flags = '--yes', file = 'values.yml') =>
      cli(writeFiles(dir, { [file]: text }), `push ${file} ${flags}`.trim()),
    stored: () =>
      Object.fromEntries(
        [...ssm.parameters.values()]
          .filter(({ Name }) => Name.startsWith(PATH))
          .map(({ Name, Value, Type }) => [
            Name.slice(PATH.length),
            Type === 'String' ? Value : { value: Value, type: Type },
          ]),
      ),
    writes: () =>
      ssm.requests
        .splice(0)
        .filter(({ action }) => /^(Put|Delete)/.test(action))
        .map(({ input }) => (input.Name ?? input.Names[0]).slice(PATH.length))
        .filter((name) => !name.startsWith('_packed/lock-')),
    bound: async () => {
      const environment = await loadEnvironment({ dir: join(dir, 'config'), env: {}, ssm: { paths: [PATH] } });
      return revealed(environment.bind('app', APP));
    },
  };
}

/** A stored list of two items, each with a secret. */
export const USERS = {
  'app/users/0/name': 'a',
  'app/users/0/key': secure('A'),
  'app/users/1/name': 'b',
  'app/users/1/key': secure('B'),
};
