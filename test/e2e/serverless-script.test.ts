// The command line, on the files that only the installed framework can read.
import { expect, test } from 'vitest';
import { cli } from '../support/cli.js';
import { folder, jsonOf, localSsm, schemaModule } from '../support/fixtures.js';
import { linkPackages } from '../support/serverless.js';

const project = (files) =>
  linkPackages(
    folder({
      'settings/schema.ts': schemaModule(
        "export const app = defineConfig('app', z.object({ key: secret(), label: z.string().optional() }));",
      ),
      'values.env': 'APP_KEY=MARKER',
      ...files,
    }),
    'osls',
  );

async function placeOfPush(files, flags = '') {
  const ssm = await localSsm();
  await jsonOf(cli(project(files), `push values.env --stage prod --yes --json ${flags}`.trim()));
  const [, region] = /\/\d+\/([\w-]+)\/ssm/.exec(ssm.requests.at(-1).headers.authorization);
  return [region, ...ssm.parameters.keys()];
}

test('push follows serverless.ts, which may print, look at its arguments and use variables', async () => {
  const script = `
    console.log('loading');
    const stage: string = process.argv[process.argv.indexOf('--stage') + 1];
    export default {
      service: 'shop',
      provider: { name: 'aws', region: 'eu-west-1', environment: { LATER: '\${ssm:/not/yet/there}' } },
      custom: { stagebind: { dir: 'settings', ssm: { paths: ['/\${param:team}/' + stage] } } },
    };`;
  expect(await placeOfPush({ 'serverless.ts': script }, '--param team=blue')).toEqual([
    'eu-west-1',
    '/blue/prod/app/key',
  ]);
});

const SCRIPTED = {
  'api.yml': `
service: shop
provider: {name: aws, environment: {APP_LABEL: '\${file(made.js):label}'}}
plugins: [stagebind/serverless]
custom: \${file(made.js):custom}`,
  'made.js': `
    exports.label = 'from-script';
    exports.custom = ({ options }) => ({ stagebind: { dir: 'settings', ssm: { paths: ['/made/' + options.stage] } } });`,
};

test('push follows settings that a script makes, in the file that --config names', async () => {
  expect(await placeOfPush(SCRIPTED, '--config api.yml --region eu-west-2')).toEqual([
    'eu-west-2',
    '/made/prod/app/key',
  ]);
});

test('variables that a script makes are bound, and the default region is still told apart', async () => {
  await localSsm({ parameters: { '/made/prod/app/key': 'k' } });
  const { stdout, stderr } = await cli(project(SCRIPTED), 'show -c api.yml --stage prod', { AWS_REGION: 'eu-west-1' });
  expect([stdout, stderr]).toEqual([
    expect.stringContaining('"from-script"'),
    expect.stringContaining('deploy goes to us-east-1'),
  ]);
});

test.each([
  [{ 'serverless.js': 'throw new Error("broken on purpose")' }, '', 'broken on purpose'],
  [{ 'serverless.yml': 'service: a\nprovider: {name: aws}\ncustom: ${file(gone.js):custom}' }, '', 'custom.stagebind'],
  [
    { 'serverless.yml': 'service: a\nx: ${ssm:/x}\ncustom: ${file(made.js):custom}' },
    ' --offline',
    'this run is offline',
  ],
])('%j stops the command', async (files, flags, message) => {
  const ssm = await localSsm();
  expect(await cli(project(files), `show${flags}`)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(message),
  });
  expect(ssm.requests).toEqual([]);
});
