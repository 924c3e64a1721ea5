import { stringify } from 'yaml';
import { cli } from '../../support/cli.js';
import { folder, jsonOf, localSsm, schemaModule, writeFiles } from '../../support/fixtures.js';

export const PATH = '/config/shop/dev/';

/** A service whose configs are given as `{ name: 'fields' }`, each under the prefix of its name. */
export async function serviceWith(configs, { yaml = '', parameters, secrets = {}, stagebind, ...definition } = {}) {
  const ssm = await localSsm({ parameters });
  for (const [name, value] of Object.entries(secrets)) ssm.putSecret(name, JSON.stringify(value));
  const exported = Object.entries(configs).map(
    ([name, fields]) => `export const ${name} = defineConfig('${name}', z.object({ ${fields} }));`,
  );
  const dir = folder({
    'serverless.yml': stringify({
      service: 'shop',
      custom: { stagebind: { upgradeWarnings: false, ...stagebind } },
      ...definition,
    }),
    'config/schema.ts': schemaModule(exported.join('\n')),
    'config/application.yml': yaml,
    'config/application-dev.yml': '',
  });
  const run = (args, env) => cli(dir, args, env);
  return {
    ssm,
    dir,
    run,
    json: (args, env) => jsonOf(run(`${args} --json`, env)),
    push: (text, flags = '') => cli(writeFiles(dir, { 'values.yml': text }), `push values.yml --yes ${flags}`.trim()),
    async check(flags = '') {
      const [{ issues, warnings }] = JSON.parse((await run(`check --stage dev --json ${flags}`.trim())).stdout).stages;
      const said = (all) => all.map(({ code, name }) => `${code} ${name}`);
      return { issues: said(issues), warnings: said(warnings), text: JSON.stringify([issues, warnings]) };
    },
  };
}

export const importing = (...imports) => `stagebind.config.import: ${JSON.stringify(imports)}\n`;
export const parameter = (Name, Value, rest) => ({ Type: 'AWS::SSM::Parameter', Properties: { Name, Value }, ...rest });
