import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { cliProcess, folder, jsonOf, localSsm, node, writeFiles } from '../support/fixtures.js';
import { osls, unzip } from '../support/serverless.js';
import { handlerWith, invokeZips, service } from '../support/stack-tools.js';

const BY_NAME = "import { app } from 'app-config';";
const BY_PATH = "import { app } from '../config/schema';";
const FUNCTIONS = { name: { handler: 'src/name.run' }, path: { handler: 'src/path.run' } };
const SOURCES = { 'src/name.ts': handlerWith(BY_NAME), 'src/path.ts': handlerWith(BY_PATH) };
const PROD = { host: 'prod', key: 'from-ssm' };
const withKey = () => localSsm({ parameters: { '/config/shop/prod/app/key': 'from-ssm' } });

async function packageProd(dir) {
  const { code, output } = await osls(dir, 'package --stage prod');
  expect(code, output).toBe(0);
  return { code: join(dir, '.serverless/shop.zip'), layer: join(dir, '.serverless/stagebind-layer.zip') };
}

test.each([
  ['no settings, listed first', { plugins: ['serverless-esbuild', 'stagebind/serverless'] }],
  ['settings from a script', { plugins: ['serverless-esbuild'], custom: { esbuild: { config: 'esbuild.cjs' } } }],
])("serverless-esbuild with %s gives both kinds of import the stage's values", async (_, definition) => {
  await withKey();
  const files = { ...SOURCES, 'esbuild.cjs': "module.exports = () => ({ exclude: '*' });" };
  const zips = await packageProd(service({ ...definition, functions: FUNCTIONS }, files));
  expect([await invokeZips(zips, 'src/name.run'), await invokeZips(zips, 'src/path.run')]).toEqual([PROD, PROD]);
  const bundles = unzip(zips.code);
  expect(bundles['src/name.js']).toContain('require("app-config")');
  expect(bundles['src/path.js']).toContain('require("stagebind")');
});

test('serverless-esbuild under `invoke local` has the stage and local.env', async () => {
  const dir = service(
    { plugins: ['serverless-esbuild'], functions: FUNCTIONS },
    { ...SOURCES, 'config/local.env': 'APP_KEY=mine' },
  );
  const { body } = await jsonOf(osls(dir, 'invoke local -f path --stage prod', { STAGEBIND_OFFLINE: 'true' }));
  expect(JSON.parse(body)).toEqual({ host: 'prod', key: 'mine' });
});

test('serverless-webpack leaves the layer out of the bundle and of the installed modules', async () => {
  await withKey();
  const config = `module.exports = {
    mode: 'production', target: 'node', externals: { other: 'commonjs other' },
    entry: require('serverless-webpack').lib.entries,
  };`;
  const dir = service(
    {
      plugins: ['serverless-webpack'],
      custom: { webpack: { includeModules: true } },
      functions: { name: FUNCTIONS.name },
    },
    { 'webpack.config.js': config, 'src/name.js': handlerWith(`import 'stagebind/handler';\n${BY_NAME}`) },
  );
  const zips = await packageProd(dir);
  expect(await invokeZips(zips, 'src/name.run')).toEqual(PROD);
  expect(unzip(zips.code)['src/name.js'].length).toBeLessThan(5000);
});

test('a bundle that was told of no externals finds the layer by itself, and warns when there is none', async () => {
  await withKey();
  const dir = service({ functions: FUNCTIONS }, SOURCES);
  const { layer, zip } = await jsonOf(cliProcess(dir, 'build --stage prod --json'));
  const bundle = (format) =>
    buildSync({
      absWorkingDir: dir,
      entryPoints: ['src/name.ts'],
      bundle: true,
      platform: 'node',
      format,
      write: false,
    }).outputFiles[0];
  const code = zipSync({ 'name.js': bundle('cjs').contents });
  expect(await invokeZips({ code, layer: join(dir, zip) }, 'name.run')).toEqual(PROD);

  const task = writeFiles(folder(), { 'name.mjs': `${bundle('esm').text}\nconsole.log((await run()).body);` });
  const inLambda = (env) => node(['name.mjs'], { cwd: task, env: { AWS_LAMBDA_FUNCTION_NAME: 'test', ...env } });
  expect(await jsonOf(inLambda({ NODE_PATH: join(dir, layer, 'nodejs/node_modules') }))).toEqual(PROD);
  expect(await inLambda({})).toMatchObject({
    stdout: '{"host":"default"}\n',
    stderr: expect.stringContaining('stagebind.no-layer'),
  });
});
