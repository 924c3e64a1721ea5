import { expect } from 'vitest';
import { schemaModule } from '../../support/fixtures.js';

export const PATH = '/config/shop/dev/';

/** The config of the services in this suite. `imports` are those of its base file. */
export const configFiles = (imports = [], values = '') => ({
  'config/schema.ts': schemaModule(`
export const table = defineConfig('app.table', z.object({ name: z.string() }));
export const database = defineConfig('app.database', z.object({ username: z.string(), password: secret(), port: z.int().default(5432) }));`),
  'config/application.yml': `stagebind.config.import: ${JSON.stringify(imports)}\n${values}`,
  'config/application-dev.yml': '',
});

/** Gives the values of the configs that the event names, or else of those in the variable READS, or else of all. */
export const HANDLER = `
const configs = require('app-config');
exports.handler = async ({ reads = process.env.READS ?? 'table,database' }) => {
  const { password, ...rest } = Object.assign({}, ...(await Promise.all(reads.split(',').map((name) => configs[name].get()))));
  return { ...rest, password: password?.reveal() };
};`;

/** Deploys, and expects no denial, no failure, and that each function worked from its first moment on. */
export async function deployCleanly(stack, artifacts) {
  expect(await stack.deploy(artifacts)).toBeUndefined();
  const failed = Object.entries(stack.firstResults).filter(([, { error, log }]) => error || log.includes('"WARN"'));
  expect([failed, stack.account.denials]).toEqual([[], []]);
  return stack;
}

/** AWS's example of a policy that lets a role of another account read a secret. */
export const sharedWith = (...AWS) => ({
  Version: '2012-10-17',
  Statement: [
    {
      Effect: 'Allow',
      Principal: { AWS },
      Action: 'secretsmanager:GetSecretValue',
      Resource: '*',
      Condition: { StringEquals: { 'secretsmanager:VersionStage': 'AWSCURRENT' } },
    },
  ],
});
