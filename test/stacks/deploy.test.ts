import { join } from 'node:path';
import { GetObjectCommand, ListBucketsCommand, ListObjectsV2Command, S3Client } from '@aws-sdk/client-s3';
import { GetParameterCommand, SSMClient } from '@aws-sdk/client-ssm';
import { afterAll, beforeAll, beforeEach, expect, test } from 'vitest';
import { cliProcess, localSsm, node, ROOT, writeFiles } from '../support/fixtures.js';
import { lintTemplate, startMoto } from '../support/moto.js';
import { handlerWith, invokeZips, OSLS, schemaWith, service, TOOLS } from '../support/stack-tools.js';

const FRAMEWORKS = {
  osls: [OSLS],
  'serverless 3': ['--require', join(ROOT, 'test/support/aim-sdk-v2.cjs'), join(TOOLS, 'serverless/bin/serverless.js')],
};
const FILES = {
  'src/a.js': handlerWith("const { app } = require('app-config');"),
  'config/schema.ts': schemaWith('token: secret()'),
};
const FUNCTIONS = { a: { handler: 'src/a.run' } };

let moto;
beforeAll(async () => {
  moto = await startMoto();
});
beforeEach(() => moto.reset());
afterAll(() => moto.close());

const run = (framework, cwd, args, env = {}) =>
  node([...FRAMEWORKS[framework], ...args.split(' ')], {
    cwd,
    env: { ...moto.env, SLS_TELEMETRY_DISABLED: '1', SLS_NOTIFICATIONS_MODE: 'off', ...env },
  });

function account() {
  const s3 = new S3Client({ endpoint: moto.endpoint, forcePathStyle: true });
  const ssm = new SSMClient({ endpoint: moto.endpoint });
  const buckets = async () => (await s3.send(new ListBucketsCommand({}))).Buckets.map(({ Name }) => Name);
  const read = async (Key) =>
    (await s3.send(new GetObjectCommand({ Bucket: (await buckets())[0], Key }))).Body.transformToByteArray();
  return {
    buckets,
    read,
    layerArn: async () =>
      (await ssm.send(new GetParameterCommand({ Name: '/stagebind/shop/prod/layer-arn' }))).Parameter.Value,
    /** The deployments that the bucket still has, oldest first, each with the zips that its template names. */
    async deployments() {
      const { Contents } = await s3.send(new ListObjectsV2Command({ Bucket: (await buckets())[0] }));
      const templates = Contents.filter(({ Key }) => Key.endsWith('compiled-cloudformation-template.json'));
      return Promise.all(
        templates.map(async ({ Key }) => {
          const resources = Object.values(JSON.parse(Buffer.from(await read(Key))).Resources);
          const ofType = (type) => resources.find(({ Type }) => Type === `AWS::Lambda::${type}`).Properties;
          const [code, layer] = [ofType('Function').Code.S3Key, ofType('LayerVersion').Content.S3Key];
          return {
            timestamp: Key.split('/')[3].split('-')[0],
            layerKey: layer,
            code: await read(code),
            layer: await read(layer),
          };
        }),
      );
    },
  };
}

test.each(Object.keys(FRAMEWORKS))(
  '%s deploys, redeploys, rolls back across a config change and removes',
  async (framework) => {
    const provider = {
      deploymentMethod: 'direct',
      deploymentBucket: { maxPreviousDeploymentArtifacts: 2 },
      versionFunctions: false,
    };
    const dir = service({ provider, functions: FUNCTIONS }, FILES);
    const succeed = async (args) => {
      const { code, output } = await run(framework, dir, `${args} --stage prod`);
      expect(code, output).toBe(0);
      return output;
    };
    const { buckets, deployments, layerArn } = account();
    expect(await run(framework, dir, 'deploy --stage prod')).toMatchObject({
      code: 1,
      output: expect.stringContaining('app.token: required'),
    });
    expect(await buckets()).toEqual([]);

    writeFiles(join(dir, '..'), { 'prod.env': 'APP_TOKEN=t\nAPP_KEY=from-ssm' });
    expect((await cliProcess(dir, 'push ../prod.env --stage prod --yes', moto.env)).code).toBe(0);
    expect(await succeed('deploy')).toContain('SSM /config/shop/prod/ in us-east-1, account 123456789012');
    const [first] = await deployments();

    writeFiles(dir, { 'src/a.js': `${FILES['src/a.js']}\n// Changed.` });
    await succeed('deploy');
    writeFiles(dir, { 'config/application-prod.yml': 'app.host: changed' });
    await succeed('deploy');

    // The deployment that first uploaded the old layer is gone, and the next one still has both of its zips.
    const [second, third, ...others] = await deployments();
    expect([second.layerKey, second.timestamp === first.timestamp, others]).toEqual([first.layerKey, false, []]);
    const served = (zips) => invokeZips(zips, 'src/a.run', moto.env);
    expect([await served(second), await served(third)]).toMatchObject([
      { host: 'prod', key: 'from-ssm' },
      { host: 'changed' },
    ]);

    const before = await layerArn();
    await succeed(`rollback --timestamp ${second.timestamp}`);
    expect(await layerArn()).not.toBe(before);

    await succeed('remove');
    expect(await buckets()).toEqual([]);
  },
);

test('cfn-lint accepts a template with imports, a key and a function URL', async () => {
  const stagebind = { kmsKey: '1234abcd-12ab-34cd-56ef-1234567890ab', configFunction: { name: 'a', url: true } };
  const imports = 'stagebind.config.import: [aws-parameterstore:/aws/service/x/, aws-secretsmanager:db/main]';
  const dir = service({ custom: { stagebind }, functions: FUNCTIONS }, { ...FILES, 'config/application.yml': imports });
  expect(await run('osls', dir, 'package')).toMatchObject({ code: 0 });
  await lintTemplate(join(dir, '.serverless/cloudformation-template-update-stack.json'));
});

test.each([
  ['provider.profile', '', 'of-file'],
  ['--aws-profile', ' --aws-profile flag', 'of-flag'],
])('under serverless 3 the gate reads SSM with %s', async (_, flag, key) => {
  const ssm = await localSsm();
  const credentials = ['file', 'flag']
    .map((name) => `[${name}]\naws_access_key_id=of-${name}\naws_secret_access_key=x\n`)
    .join('');
  const dir = service({ provider: { profile: 'file' }, functions: FUNCTIONS }, { ...FILES, credentials });
  const env = { AWS_ACCESS_KEY_ID: '', AWS_SHARED_CREDENTIALS_FILE: join(dir, 'credentials') };
  expect((await run('serverless 3', dir, `deploy${flag}`, env)).output).toContain('app.token: required');
  expect(ssm.requests[0].headers.authorization).toContain(`Credential=${key}/`);
});

test("serverless 3's default runtime is refused", async () => {
  const dir = service({ provider: { runtime: undefined }, functions: FUNCTIONS }, FILES);
  expect(await run('serverless 3', dir, 'package')).toMatchObject({
    code: 1,
    output: expect.stringContaining('functions.a: runs on nodejs16.x, and the layer needs nodejs20.x or later'),
  });
});
