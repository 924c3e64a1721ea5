import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { stringify } from 'yaml';
import { background } from '../support/background.js';
import { cliProcess, folder, jsonOf, localSsm, ROOT, schemaModule, writeFiles } from '../support/fixtures.js';
import { linkPackages, osls, packaged } from '../support/serverless.js';

const OPTION = '--import=/opt/nodejs/node_modules/stagebind/preload.mjs';
const APP = "export const app = defineConfig('app', z.object({ name: z.string().default('shop') }));";
const ENV = 'export const env = defineEnv(z.object({ MY_STAGE: z.string(), MY_KEY: secret() }));';
const MAIN = join(ROOT, 'dist/esm/infra/cli/main.js');

function project({ provider, ...service } = {}, files = {}) {
  return writeFiles(join(linkPackages(folder()), 'service'), {
    'serverless.yml': stringify({
      service: 'shop',
      provider: { name: 'aws', runtime: 'nodejs24.x', ...provider },
      plugins: ['stagebind/serverless'],
      package: { excludeDevDependencies: false },
      ...service,
    }),
    'config/schema.ts': schemaModule(APP + ENV),
    'config/application-dev.yml': 'MY_STAGE: dev',
    'config/application-prod.yml': 'MY_STAGE: prod',
    'config/local.env': 'MY_KEY=mine',
    'print.cjs': "console.log(JSON.stringify([process.env.MY_STAGE, require('app-config').env.current().MY_STAGE]));",
    ...files,
  });
}

describe('the plugin', () => {
  const fn = (rest) => ({ handler: 'index.handler', ...rest });
  const withoutEnv = { 'config/schema.ts': schemaModule(APP) };

  async function variablesIn(dir, names) {
    const { code, output } = await osls(dir, 'package --package out');
    expect(code, output).toBe(0);
    const { functionOf } = packaged(join(dir, 'out'));
    return Object.fromEntries(names.map((name) => [name, functionOf(name).Environment?.Variables]));
  }

  test('preloads each function that has the variables among its configs, and keeps its other options', async () => {
    const functions = {
      Plain: fn(),
      Own: fn({ environment: { NODE_OPTIONS: `--import tracer ${OPTION}` }, stagebind: { configs: ['env'] } }),
      Late: fn({ environment: { NODE_OPTIONS: { Ref: 'Options' } } }),
      Other: fn({ stagebind: { configs: ['app'] } }),
      Listed: fn({ environment: { STAGEBIND_CONFIGS: 'app' } }),
      Out: fn({ stagebind: { preload: false } }),
      Python: fn({ runtime: 'python3.12' }),
    };
    const shared = { NODE_OPTIONS: '--enable-source-maps' };
    expect(
      await variablesIn(project({ provider: { environment: shared }, functions }), Object.keys(functions)),
    ).toEqual({
      Plain: { NODE_OPTIONS: `${OPTION} --enable-source-maps` },
      Own: { NODE_OPTIONS: `${OPTION} --import tracer`, STAGEBIND_CONFIGS: 'env' },
      Late: { NODE_OPTIONS: { 'Fn::Join': [' ', [OPTION, { Ref: 'Options' }]] } },
      Other: { ...shared, STAGEBIND_PRELOAD: 'false' },
      Listed: { ...shared, STAGEBIND_CONFIGS: 'app', STAGEBIND_PRELOAD: 'false' },
      Out: { ...shared, STAGEBIND_PRELOAD: 'false' },
      Python: shared,
    });
  });

  test('without defineEnv, preloads only where a setting asks for it', async () => {
    const functions = { Plain: fn(), In: fn({ stagebind: { preload: true } }) };
    const preloaded = { NODE_OPTIONS: OPTION };
    expect(await variablesIn(project({ functions }, withoutEnv), ['Plain', 'In'])).toEqual({ In: preloaded });
    const custom = { stagebind: { preload: true } };
    expect(await variablesIn(project({ functions, custom }, withoutEnv), ['Plain'])).toEqual({ Plain: preloaded });
  });

  test('refuses a template in which the option was replaced afterwards', async () => {
    const Properties = { Environment: { Variables: { NODE_OPTIONS: '--enable-source-maps' } } };
    const dir = project({ functions: { a: fn() }, resources: { extensions: { ALambdaFunction: { Properties } } } });
    expect(await osls(dir, 'package')).toMatchObject({
      code: 1,
      output: expect.stringContaining('functions.a: would not be preloaded'),
    });
  });

  test('keeps the option in `deploy function`, and its gate logs no warning about a preload', async () => {
    const { env } = await localSsm({ parameters: { '/config/shop/dev/MY_KEY': { value: 'k', type: 'SecureString' } } });
    const dir = project({ functions: { a: fn() } }, { 'index.js': '' });
    const toSsm = { AWS_ENDPOINT_URL_SSM: env.AWS_ENDPOINT_URL_SSM };
    const { calls, output } = await osls(dir, 'deploy function --function a', toSsm);
    const update = calls.find(({ action }) => action.startsWith('PUT') && action.endsWith('/configuration'));
    expect(JSON.parse(update?.body ?? '{}').Environment?.Variables, output).toEqual({ NODE_OPTIONS: OPTION });
    expect((await osls(dir, 'deploy', toSsm)).output).not.toContain('not-preloaded');
  });

  test("`invoke local` preloads, and the function's own variable wins", async () => {
    const handler = `const { MY_STAGE, MY_KEY } = process.env;
      const { name } = require('app-config').app.current();
      exports.handler = async () => [MY_STAGE, MY_KEY, name];`;
    const functions = { a: fn(), own: fn({ environment: { MY_STAGE: 'own' } }) };
    const dir = project({ functions }, { 'index.js': handler });
    const invoke = (name) => osls(dir, `invoke local --stage prod --function ${name}`, { STAGEBIND_OFFLINE: 'true' });
    const first = await invoke('a');
    expect([await jsonOf(first), first.stderr]).toEqual([['prod', 'mine', 'shop'], '']);
    expect(await jsonOf(invoke('own'))).toEqual(['own', 'mine', 'shop']);

    writeFiles(dir, { 'config/local.env': 'MY_KEY=mine\nMY_STAGE=local' });
    expect((await jsonOf(invoke('own')))[0]).toBe('local');
    expect((await jsonOf(invoke('own --env MY_STAGE=a=b')))[0]).toBe('a=b');

    writeFiles(dir, { 'config/local.env': '' });
    expect(await invoke('a')).toMatchObject({ code: 1, output: expect.stringContaining('MY_KEY: required') });
  });
});

describe('run', () => {
  const run = (dir, ...command) => cliProcess(dir, ['run', '--offline', '--stage', 'prod', '--', ...command]);

  test('gives the variables to a command that is not Node', async () => {
    await localSsm({ parameters: { '/config/shop/prod/MY_STAGE': 'ssm' } });
    const args = ['run', '--stage', 'prod', '--', 'sh', '-c', 'echo $MY_STAGE $MY_KEY'];
    expect((await cliProcess(project(), args)).stdout).toBe('ssm mine\n');
  });

  test('current() works behind npm, and a variable that is set on the way wins', async () => {
    const scripts = { plain: 'node print.cjs', changed: 'MY_STAGE=changed node print.cjs' };
    const dir = project({}, { 'package.json': JSON.stringify({ scripts }) });
    expect(await jsonOf(run(dir, 'npm', 'run', '--silent', 'plain'))).toEqual(['prod', 'prod']);
    expect(await jsonOf(run(dir, 'npm', 'run', '--silent', 'changed'))).toEqual(['changed', 'changed']);
  });

  test('a command for another stage, started inside a run, gets nothing of the outer stage', async () => {
    const [dir, dev] = [project(), ['--offline', '--stage', 'dev']];
    expect(await jsonOf(run(dir, 'node', MAIN, 'run', ...dev, '--', 'node', 'print.cjs'))).toEqual(['dev', 'dev']);
    expect((await run(dir, 'node', MAIN, 'show', ...dev)).stdout).toMatch(/MY_STAGE +"dev"/);
    expect((await jsonOf(run(dir, 'node', MAIN, 'invoke', ...dev))).config.env.MY_STAGE).toBe('dev');
  });

  test("such a command warns that it inherits the outer stage's provider.environment", async () => {
    const dir = project({ provider: { environment: { MY_TABLE: 't-${sls:stage}', MY_SAME: 'a' } } });
    const show = (stage) => run(dir, 'node', MAIN, 'show', '--offline', '--stage', stage);
    expect((await show('dev')).stderr).toContain("whose values win over stage dev's for MY_TABLE\n");
    expect((await show('prod')).stderr).not.toContain('warning');
  });

  test('does not start a command if STAGEBIND_CONFIGS has a wrong name', async () => {
    vi.stubEnv('STAGEBIND_CONFIGS', 'evn');
    const refused = { code: 1, stdout: '', stderr: expect.stringContaining('no config is named "evn"') };
    expect(await run(project(), 'echo', 'started')).toMatchObject(refused);
  });

  test('does not start a command whose variables are missing', async () => {
    expect(await run(project({}, { 'config/local.env': '' }), 'echo', 'started')).toMatchObject({
      code: 1,
      stdout: '',
      stderr: expect.stringContaining('set MY_KEY in config/local.env'),
    });
  });

  test('--watch restarts the command with the new variables', async () => {
    const dir = project();
    const running = background([MAIN, 'run', '--offline', '--watch', '--', 'sh', '-c', 'echo is $MY_STAGE'], {
      cwd: dir,
    });
    await running.prints('is dev');
    writeFiles(dir, { 'config/application-dev.yml': 'MY_STAGE: edited' });
    await running.prints('is edited');
  });
});
