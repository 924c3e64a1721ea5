import { cli } from '../../support/cli.js';
import { folder, localSsm, schemaModule } from '../../support/fixtures.js';

/** What `check` says of the stage prod, whose one config has these fields at the root. */
export async function checked(fields, files, { parameters, secrets = {}, serverless = '', shell } = {}) {
  const ssm = await localSsm({ parameters });
  for (const [name, text] of Object.entries(secrets)) ssm.putSecret(name, text);
  const dir = folder({
    'serverless.yml': `service: shop\n${serverless}`,
    'config/schema.ts': schemaModule(`export const app = defineConfig('', z.object({ ${fields} }));`),
    ...Object.fromEntries(Object.entries(files).map(([name, text]) => [`config/${name}`, text])),
  });
  const [{ issues, warnings }] = JSON.parse((await cli(dir, 'check --stage prod --json', shell)).stdout).stages;
  return { issues, warnings, said: [...issues, ...warnings].map(({ code, name }) => `${code} ${name}`) };
}

export const layers = (base, prod = '') => ({ 'application.yml': base, 'application-prod.yml': prod });
export const withVariables = (variables) => `provider: {environment: ${JSON.stringify(variables)}}\n`;
export const QUIET = 'custom: {stagebind: {upgradeWarnings: false}}\n';
