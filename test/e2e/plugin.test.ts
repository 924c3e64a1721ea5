import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { stringify } from 'yaml';
import { folder, localSsm, ROOT, schemaModule, writeFiles } from '../support/fixtures.js';
import { linkPackages, osls, packaged, unzip } from '../support/serverless.js';

const OTHER_LAYER = 'arn:aws:lambda:us-east-1:000000000000:layer:other:1';
const ROLE = 'arn:aws:iam::000000000000:role/mine';

function service({ stagebind = {}, provider = {}, packaging = {}, functions = { a: {} }, files = {} } = {}) {
  const definition = {
    service: 'svc',
    provider: { name: 'aws', runtime: 'nodejs24.x', ...provider },
    plugins: ['stagebind/serverless'],
    custom: { stagebind },
    package: { excludeDevDependencies: false, ...packaging },
    functions: Object.fromEntries(
      Object.entries(functions).map(([name, rest]) => [name, { handler: 'app/handler.run', ...rest }]),
    ),
  };
  // The links stand above the service, so that osls does not zip this checkout.
  const root = linkPackages(folder());
  return writeFiles(join(root, 'service'), {
    'serverless.yml': stringify(definition),
    'app/handler.js': "exports.run = () => require('app-config').app.get();",
    'config/schema.ts': schemaModule(
      "export const app = defineConfig('app', z.object({ port: z.int(), password: secret() }));",
    ),
    'config/application.yml': 'app.port: 1',
    ...files,
  });
}

async function packageOf(dir, stage = 'dev') {
  const out = join(folder(), 'package');
  const { code, output } = await osls(dir, `package --stage ${stage} --package ${out}`);
  expect(code, output).toBe(0);
  return { ...packaged(out), out, output };
}

test.each([
  ['dev', 'prod'],
  ['prod', 'dev'],
])("this service's package for %s has nothing of %s", async (stage, other) => {
  const { template, layer, layerId, grants, functionOf, ofType, out } = await packageOf(ROOT, stage);
  for (const name of ['Config', 'Checkout'])
    expect(functionOf(name)).toMatchObject({ Runtime: 'nodejs24.x', Layers: [{ Ref: layerId }] });
  expect(grants).toEqual({
    'ssm:GetParametersByPath': [`parameter/config/shop/${stage}`, `parameter/config/shop/${stage}/*`],
  });
  expect(layer.DeletionPolicy).toBe('Retain');
  expect(ofType('AWS::SSM::Parameter')[0][1].Properties).toEqual({
    Name: `/stagebind/shop/${stage}/layer-arn`,
    Type: 'String',
    Value: { Ref: layerId },
  });
  expect(ofType('AWS::Lambda::Url').map(([, url]) => url.Properties.AuthType)).toEqual(['AWS_IAM']);
  expect(JSON.stringify(template)).not.toContain(`/shop/${other}`);

  const layerText = Object.values(unzip(join(out, 'stagebind-layer.zip'))).join('');
  expect([layerText.includes(`application-${stage}.yml`), layerText.includes(`application-${other}.yml`)]).toEqual([
    true,
    false,
  ]);
  expect(unzip(join(out, 'checkout.zip'))).toEqual({
    'dist/functions/checkout.cjs': expect.stringContaining('require("app-config")'),
  });
});

test('Node functions get the layer after their own, imports and a key are granted, and a custom role is told what it needs', async () => {
  const dir = service({
    stagebind: {
      kmsKey: 'my-key',
      ssm: { paths: ['/shared', '/svc/${sls:stage}'] },
      configFunction: { name: 'a', allowReveal: true },
    },
    provider: { layers: [OTHER_LAYER] },
    functions: {
      a: {},
      own: { layers: [], role: ROLE, environment: { STAGEBIND_SSM_PATHS: '/own' } },
      python: { runtime: 'python3.12' },
    },
    files: {
      'config/application-dev.yml':
        'spring.config.import: [aws-parameterstore:/team/, optional:aws-secretsmanager:db/main]',
    },
  });
  const { layerId, functionOf, grants, output, out } = await packageOf(dir);
  expect(['A', 'Own', 'Python'].map((name) => functionOf(name).Layers)).toEqual([
    [OTHER_LAYER, { Ref: layerId }],
    [{ Ref: layerId }],
    [OTHER_LAYER],
  ]);
  expect(functionOf('A').Environment.Variables).toEqual({ STAGEBIND_ALLOW_REVEAL: 'true' });
  expect(grants).toEqual({
    'ssm:GetParametersByPath': ['/shared', '/svc/dev', '/team'].flatMap((path) => [
      `parameter${path}`,
      `parameter${path}/*`,
    ]),
    'ssm:GetParameters': ['parameter/aws/reference/secretsmanager/db/main'],
    'secretsmanager:GetSecretValue': ['secret:db/main-??????'],
    'kms:Decrypt': ['key/my-key'],
  });
  expect(output).toMatch(/custom role of own[\s\S]*parameter\/own\/\*/);
  expect(Object.keys(unzip(join(out, 'svc.zip'))).sort()).toEqual(['app/handler.js', 'config/schema.ts']);
});

test('a list of functions narrows the layer, and its module can be renamed', async () => {
  const { functionOf, ofType, out, grants } = await packageOf(
    service({
      stagebind: { functions: ['b'], module: '@acme/config', layerParameter: false, ssm: false },
      functions: { a: {}, b: {} },
    }),
  );
  expect([functionOf('A').Layers, functionOf('B').Layers.length, ofType('AWS::SSM::Parameter'), grants]).toEqual([
    undefined,
    1,
    [],
    {},
  ]);
  expect(unzip(join(out, 'stagebind-layer.zip'))).toHaveProperty(['nodejs/node_modules/@acme/config/index.cjs']);
});

test.each([
  [{ stagebind: { dri: 'x' } }, "unrecognized property 'dri'"],
  [{ stagebind: { ttl: 'soon' } }, 'custom.stagebind.ttl'],
  [{ stagebind: { functions: ['nope'] } }, '"nope" is not a Node.js function'],
  [{ stagebind: { configFunction: { name: 'a' } }, functions: { a: { url: true } } }, 'would make the config public'],
  [
    { stagebind: { configFunction: { name: 'a' } }, functions: { a: { events: [{ httpApi: '*' }] } } },
    'give it an authorizer',
  ],
  [{ stagebind: { knownStages: ['dav'] } }, 'did you mean dav?'],
  [{ files: { 'config/application-dev.yml': 'app.port: x' } }, 'application-dev.yml:1:11'],
  [{ functions: { a: {}, b: { environment: { APP_PORT: 'x' } } } }, 'in function b'],
])('package refuses %j', async (options, message) => {
  expect(await osls(service(options), 'package')).toMatchObject({ code: 1, output: expect.stringContaining(message) });
});

test("zips hold no stage's imports and never local.env, and a .env file in one is warned of", async () => {
  const dir = service({
    provider: { environment: { STAGE: '${sls:stage}' } },
    packaging: { patterns: ['config/*.env'] },
    files: {
      'config/application.yml': 'app.port: 1\nstagebind.config.import: [db.yml, more/, "file:queues-${STAGE}.json"]',
      'config/application-prod.yml': 'stagebind.config.import: ../only/live.properties',
      'config/local.env': 'APP_PASSWORD=MARKER',
      ...Object.fromEntries(
        [
          'config/db.yml',
          'config/db-prod.yml',
          'config/db-unnamed.YML',
          'config/more/application.yml',
          'config/more/application-qa.yml',
          'only/live.properties',
          'queues-prd.json',
          'queues-prod.json',
          'prod.env',
          '.env.example',
          'config/mine.yml',
        ].map((name) => [name, '']),
      ),
    },
  });
  const { out, output } = await packageOf(dir, 'prd');
  expect(Object.keys(unzip(join(out, 'svc.zip'))).sort()).toEqual([
    '.env.example',
    'app/handler.js',
    'config/mine.yml',
    'config/schema.ts',
    'prod.env',
  ]);
  expect(output.match(/\S+(?=: goes into svc.zip)/g)).toEqual(['prod.env']);
  expect(output).toContain('did you mean prod?');
  expect(Object.values(unzip(join(out, 'stagebind-layer.zip'))).join('')).not.toContain('MARKER');
});

describe('the deploy gate', () => {
  const changesOf = ({ calls }) =>
    calls.map(({ action }) => action).filter((action) => /^(Create|Update|PUT)/.test(action));
  const password = { '/config/svc/dev/app/password': { value: 'MARKER', type: 'SecureString' } };

  test.each([
    ['a value that only the shell has', {}, {}, 'app.password: required'],
    [
      'a wrong value in SSM',
      { ...password, '/config/svc/dev/app/port': { value: 'MARKER', type: 'SecureString' } },
      {},
      '[secret] is not an integer',
    ],
    [
      'a value that only one function has',
      {},
      { functions: { a: { environment: { APP_PASSWORD: 'x' } }, b: {} } },
      'in function b',
    ],
  ])('stops at %s, before anything is created', async (_, parameters, options, message) => {
    await localSsm({ parameters });
    const result = await osls(service(options), 'deploy', { APP_PASSWORD: 'shell' });
    expect(result).toMatchObject({ code: 1, output: expect.stringContaining(message) });
    expect([changesOf(result), result.output.includes('MARKER')]).toEqual([[], false]);
  });

  test.each([
    ['SSM has the value', password, {}],
    [
      'only CloudFormation knows it',
      {},
      { provider: { environment: { APP_PASSWORD: { Ref: 'AWS::StackName' }, APP_PORT: { Ref: 'AWS::StackName' } } } },
    ],
    ['the function does not use that config', {}, { functions: { a: { stagebind: { configs: [] } } } }],
  ])('lets a deploy start when %s', async (_, parameters, options) => {
    await localSsm({ parameters });
    const result = await osls(service(options), 'deploy', { APP_PORT: 'wrong' });
    expect(changesOf(result), result.output).toEqual([expect.stringMatching(/^Create/)]);
    expect(result.output).not.toContain('is not read');
  });

  test('leaves no secret that it read in the template, the state or the zips', async () => {
    await localSsm({ parameters: password });
    const dir = service();
    const { output } = await osls(dir, 'deploy', { APP_PASSWORD: 'MARKER' });
    const paths = readdirSync(join(dir, '.serverless')).map((name) => join(dir, '.serverless', name));
    const texts = paths.flatMap((path) =>
      path.endsWith('.zip') ? Object.values(unzip(path)) : readFileSync(path, 'utf8'),
    );
    expect(paths).toContain(join(dir, '.serverless/stagebind-layer.zip'));
    expect([output, ...texts].some((text) => text.includes('MARKER'))).toBe(false);
  });

  test('checks what was packaged, not the working tree', async () => {
    const ssm = await localSsm();
    const dir = service();
    const { out } = await packageOf(dir);
    writeFiles(dir, { 'config/schema.ts': schemaModule("export const app = defineConfig('app', z.object({}));") });
    expect((await osls(dir, `deploy --package ${out}`)).output).toContain('app.password: required');
    ssm.put('/config/svc/dev/app/password', 'x');
    expect(changesOf(await osls(dir, `deploy --package ${out}`))).toHaveLength(1);
  });

  test('guards `deploy function` too, which leaves the deployed layer attached', async () => {
    await localSsm();
    expect((await osls(service(), 'deploy function -f a')).output).toContain('app.password: required');
    const { calls, output } = await osls(
      service({ functions: { a: { environment: { APP_PASSWORD: 'x' } } } }),
      'deploy function -f a',
    );
    const update = calls.find(({ action }) => /^PUT .*configuration$/.test(action));
    expect(update?.body, output).toContain('APP_PASSWORD');
    expect(JSON.parse(update.body)).not.toHaveProperty('Layers');
  });
});

describe('invoke local', () => {
  const invoke = async (dir) => {
    await localSsm({ parameters: { '/config/svc/dev/app/password': 'x' } });
    const { code, stdout, output } = await osls(dir, 'invoke local -f a');
    expect(code, output).toBe(0);
    return JSON.parse(stdout);
  };
  const ESM = "import { app } from 'app-config';\nexport const run = () => app.get();";

  test.each([
    ['CommonJS', {}],
    ['ESM', { 'package.json': '{"type": "module"}', 'app/handler.js': ESM }],
  ])('finds the layer from %s', async (_, files) => {
    expect(await invoke(service({ files, functions: { a: { environment: { APP_PORT: '2' } } } }))).toEqual({
      port: 2,
      password: '[secret]',
    });
  });

  test('works for TypeScript that esbuild bundled with app-config external', async () => {
    const tsconfig = JSON.stringify({ compilerOptions: { paths: { 'app-config': ['./config/schema.ts'] } } });
    const dir = service({ files: { 'src/handler.ts': ESM, 'tsconfig.json': tsconfig } });
    const options = {
      absWorkingDir: dir,
      entryPoints: ['src/handler.ts'],
      outdir: 'app',
      bundle: true,
      platform: 'node',
      metafile: true,
    };
    expect(Object.keys(buildSync({ ...options, external: ['app-config', 'stagebind'] }).metafile.inputs)).toEqual([
      'src/handler.ts',
    ]);
    expect(await invoke(dir)).toEqual({ port: 1, password: '[secret]' });
  });
});
