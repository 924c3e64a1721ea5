import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { cli } from '../../support/cli.js';
import { folder, jsonOf, localSsm, schemaModule } from '../../support/fixtures.js';

const SCHEMA = schemaModule("export const app = defineConfig('app', z.object({ host: z.string(), key: secret() }));");
const project = (files = {}, settings = '{}') =>
  folder({
    'serverless.yml': `service: shop\nprovider: {region: eu-west-1}\ncustom: {stagebind: ${settings}}`,
    'config/schema.ts': SCHEMA,
    'config/application.yml': 'app.host: base',
    'config/application-prod.yml': 'app.host: prod',
    'config/application-preview.yml': 'app.host: preview-${spring.profiles.active}',
    'values.env': 'APP_KEY=MARKER',
    ...files,
  });

describe('the place', () => {
  test.each(['check', 'show', 'explain app.host', 'pull', 'push values.env --dry-run'])(
    '`%s` names it',
    async (command) => {
      await localSsm();
      expect((await cli(project(), `${command} --stage prod`)).output).toContain(
        'Stage prod: SSM /config/shop/prod/ in eu-west-1, account 000000000000',
      );
    },
  );

  test('--aws-profile signs the requests, and a profile that does not exist sends none', async () => {
    const ssm = await localSsm();
    const dir = project({ credentials: '[live]\naws_access_key_id=of-profile\naws_secret_access_key=x' });
    const env = { AWS_SHARED_CREDENTIALS_FILE: join(dir, 'credentials') };
    expect(await cli(dir, 'pull --aws-profile lvie', env)).toMatchObject({ code: 1, stdout: '' });
    expect(ssm.requests).toEqual([]);
    await cli(dir, 'pull --aws-profile live', env);
    expect(ssm.requests[0].headers.authorization).toMatch(/Credential=of-profile\/\d+\/eu-west-1/);
  });

  test('--ssm-path needs no file and no service', async () => {
    await localSsm({ parameters: { '/a/app/host': 'a', '/a/app/key': 'k', '/b/app/host': 'b' } });
    const { config } = await jsonOf(
      cli(folder({ 'config/schema.ts': SCHEMA }), 'show --ssm-path /a --ssm-path /b --json'),
    );
    expect(config.app.host).toBe('b');
  });

  test('--ssm-path is refused where the schema module would overrule it', async () => {
    const dir = project({ 'config/schema.ts': `${SCHEMA}configure({ ssm: { paths: ['/own'] } });` });
    expect(await cli(dir, 'pull --ssm-path /a')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('no effect'),
    });
  });

  test('a push to a path that no function reads is warned of', async () => {
    await localSsm();
    const dir = project({ 'serverless.yml': 'service: shop\nprovider: {environment: {STAGEBIND_SSM_PATHS: /other}}' });
    expect((await cli(dir, 'push values.env --dry-run')).stderr).toContain('no function reads /config/shop/dev/');
  });
});

describe("a stage's name", () => {
  test.each([
    'check --stage prd',
    'show --stage prd',
    'explain app.host --stage prd',
    'diff prod prd',
    'schema --stage prd',
    'pull --stage prd',
    'push values.env --dry-run --stage prd',
    'show --stage production',
  ])('`%s` suggests prod, once', async (command) => {
    await localSsm();
    expect((await cli(project(), command, { APP_KEY: 'k' })).stderr.match(/did you mean prod\?/g)).toHaveLength(1);
  });

  test('a pushed file that is named for another stage is warned of', async () => {
    await localSsm();
    const dir = project({ 'prod.env': 'APP_KEY=k' });
    expect((await cli(dir, 'push prod.env --dry-run')).stderr).toContain(
      'is named for stage prod, but this push is to dev',
    );
    expect((await cli(dir, 'push prod.env --dry-run --stage prod')).stderr).not.toContain('is named for');
  });

  test.each([
    ['/x/${self:provider.stage}/', ['/x/dev/']],
    ['/x-${self:provider.stage}', ['/x-dev']],
    ['/x/${sls:stage}/', []],
    ['/devices/', []],
  ])('the path %s is taken for that of another stage: %j', async (path, names) => {
    const file = `service: shop\nprovider: {stage: dev}\ncustom: {stagebind: {ssm: {paths: ['${path}']}}}`;
    const { stages } = await jsonOf(cli(project({ 'serverless.yml': file }), 'check --stage prod --offline --json'));
    expect(stages[0].warnings.filter(({ code }) => code === 'other-stage').map(({ name }) => name)).toEqual(names);
  });

  test("a function's variable that asks for other profiles is warned of", async () => {
    const dir = project({
      'serverless.yml': 'service: shop\nfunctions: {a: {environment: {SPRING_PROFILES_ACTIVE: dev}}}',
    });
    expect((await cli(dir, 'check --stage prod --offline')).stderr).toContain('SPRING_PROFILES_ACTIVE: has no effect');
    expect((await cli(dir, 'check --stage dev --offline')).stderr).not.toContain('has no effect');
  });

  const KNOWN = '{knownStages: [dev, prod, {pr-*: preview}]}';

  test('knownStages refuses any other, before anything is written', async () => {
    const ssm = await localSsm();
    expect(await cli(project({}, KNOWN), 'push values.env --yes --stage prd')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('prd: is not a known stage\n    did you mean prod?'),
    });
    expect(ssm.requests).toEqual([]);
  });

  test("a pattern brings in its profile, which loses to the stage's own file and beats included ones", async () => {
    const dir = project(
      {
        'config/application.yml': 'stagebind.profiles.include: common',
        'config/application-common.yml': 'app: {host: common, key: k}',
        'config/application-pr-2.yml': 'app.host: own',
      },
      KNOWN,
    );
    const hostIn = async (stage) => (await jsonOf(cli(dir, `show --offline --json --stage ${stage}`))).config.app.host;
    expect([await hostIn('pr-1'), await hostIn('pr-2'), await hostIn('dev')]).toEqual([
      'preview-pr-1',
      'own',
      'common',
    ]);
    expect((await jsonOf(cli(dir, 'check --offline --json'))).stages.map(({ stage }) => stage)).toEqual([
      'dev',
      'prod',
      'pr-any',
    ]);
  });
});

describe('local.env', () => {
  const LOCAL = { 'config/local.env': 'APP_HOST=mine\nAPP_KEY=MARKER' };

  test('beats the files and SSM, loses to the shell, and keeps its secrets', async () => {
    await localSsm({ parameters: { '/config/shop/dev/app/host': 'ssm' } });
    const dir = project(LOCAL);
    expect((await cli(dir, 'show')).stdout).toMatch(
      /"mine" +config\/local.env:1:10\n.*\[secret] +config\/local.env:2:9/,
    );
    expect((await cli(dir, 'show', { APP_HOST: 'shell' })).stdout).toContain('"shell"');
  });

  test('counts for neither check, diff nor push', async () => {
    const ssm = await localSsm();
    const dir = project({ ...LOCAL, 'host.env': 'APP_HOST=pushed' });
    for (const command of ['check --stage prod', 'diff dev prod', 'push host.env --yes'])
      expect(await cli(dir, command)).toMatchObject({ code: 1, stderr: expect.stringContaining('app.key: required') });
    expect(ssm.parameters.size).toBe(0);
  });

  test("beats the project's own variable of the same name, unless the shell sets that too", async () => {
    const dir = project({ ...LOCAL, 'serverless.yml': 'service: shop\nprovider: {environment: {APP_HOST: declared}}' });
    expect((await cli(dir, 'show --offline')).stdout).toContain('"mine"');
    expect((await cli(dir, 'show --offline', { APP_HOST: 'shell' })).stdout).toContain('"shell"');
  });

  test('cannot be pushed', async () => {
    const ssm = await localSsm();
    expect((await cli(project(LOCAL), 'push ./config/local.env --yes')).stderr).toContain('is never pushed');
    expect(ssm.requests).toEqual([]);
  });

  test('cannot be imported', async () => {
    const dir = project({ ...LOCAL, 'config/application.yml': 'stagebind.config.import: optional:local.env' });
    expect(await cli(dir, 'build')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('config/local.env: is imported'),
    });
  });

  test('is where STAGEBIND_OFFLINE sends a missing secret', async () => {
    const ssm = await localSsm();
    expect((await cli(project(), 'show', { STAGEBIND_OFFLINE: 'true' })).stderr).toContain(
      'set APP_KEY in config/local.env',
    );
    expect(ssm.requests).toEqual([]);
  });
});
