import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { ListBucketsCommand, ListObjectsV2Command } from '@aws-sdk/client-s3';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { cli } from '../support/cli.js';
import { folder, jsonOf, node, ROOT } from '../support/fixtures.js';
import { mirrorService, seededAccount } from '../support/mirror-service.js';
import { lintTemplate, startMoto } from '../support/moto.js';
import { packaged } from '../support/serverless.js';

let moto;
beforeAll(async () => {
  moto = await startMoto();
});
afterAll(() => moto.close());

async function osls(cwd, args) {
  const { code, output } = await node([join(ROOT, 'node_modules/osls/bin/serverless.js'), ...args.split(' ')], { cwd });
  expect(code, output).toBe(0);
  return output;
}

async function packageOf(options) {
  await seededAccount(moto);
  const out = join(folder(), 'package');
  const output = await osls(mirrorService(options), `package --package ${out}`);
  return { ...packaged(out), out, output };
}

const variablesOf = async (name) => {
  const reply = await fetch(`${moto.endpoint}/2015-03-31/functions/${name}/configuration`, {
    headers: { authorization: 'AWS4-HMAC-SHA256 Credential=local/20260101/us-east-1/lambda/aws4_request' },
  });
  return (await reply.json()).Environment.Variables;
};

test('the template is valid, and only functions that read the mirrored paths get the mirror', async () => {
  const role = 'arn:aws:iam::000000000000:role/mine';
  const boundary = 'arn:aws:iam::000000000000:policy/boundary';
  const { template, functionOf, grants, layerId, out, output } = await packageOf({
    provider: { iam: { role: { permissionsBoundary: boundary, path: '/team/' } } },
    functions: {
      api: {},
      custom: { role },
      own: { environment: { STAGEBIND_SSM_PATHS: '/own' } },
      python: { runtime: 'python3.13' },
    },
  });
  await lintTemplate(join(out, 'cloudformation-template-update-stack.json'));

  const readers = ['Api', 'Custom', 'Own', 'Python'].filter(
    (name) => functionOf(name).Environment?.Variables.STAGEBIND_MIRROR,
  );
  expect(readers).toEqual(['Api', 'Custom']);
  const { ApiLambdaFunction, StagebindMirrorPublisher, StagebindMirrorRole, StagebindMirrorBucketPolicy } =
    template.Resources;
  expect(ApiLambdaFunction.DependsOn).toContain('StagebindMirrorPublished');
  expect(Object.keys(grants)).toEqual(['ssm:GetParametersByPath', 's3:GetObject', 'kms:Decrypt']);
  expect(StagebindMirrorPublisher.Properties.Layers).toEqual([{ Ref: layerId }]);
  expect(StagebindMirrorRole.Properties).toMatchObject({ PermissionsBoundary: boundary, Path: '/team/' });
  expect(JSON.stringify(StagebindMirrorBucketPolicy)).toMatch(/IamRoleLambdaExecution.*role\/mine/);
  expect(output).toMatch(/custom role of custom\.[\s\S]*GetParametersByPath[\s\S]*s3:GetObject/);
  expect(output).toContain('own has SSM paths of its own');
});

test('a service without the mirror gets none of it', async () => {
  const { template, out } = await packageOf({ stagebind: { mirror: false } });
  expect(JSON.stringify([template, readdirSync(out)])).not.toMatch(/mirror/i);
});

// moto runs no custom resource. test/lambda has the publisher's own part in a deploy and a removal.
test('a deploy publishes, commands and `deploy function` find the mirror, and a removal leaves no bucket', async () => {
  const { s3, put } = await seededAccount(moto);
  const dir = mirrorService();
  const buckets = async () => (await s3.send(new ListBucketsCommand({}))).Buckets?.map(({ Name }) => Name) ?? [];

  expect(await osls(dir, 'deploy')).toContain('Published version 1');
  const Bucket = (await buckets()).find((name) => /deployment/i.test(name));
  const { Contents } = await s3.send(new ListObjectsV2Command({ Bucket }));
  const { Code } = packaged(join(dir, '.serverless')).template.Resources.StagebindMirrorPublisher.Properties;
  expect(Contents.map(({ Key }) => Key)).toContain(Code.S3Key);

  await put('port', '2');
  const { mirror, version } = await jsonOf(cli(dir, 'publish --json'));
  expect([version, await variablesOf('shop-prod-api')]).toEqual([2, { STAGEBIND_MIRROR: mirror }]);
  expect(await osls(dir, 'deploy')).toMatch(/is up to date, at version 2[\s\S]*No changes to deploy/);
  await osls(dir, 'deploy function -f api');
  expect(await variablesOf('shop-prod-api')).toEqual({ STAGEBIND_MIRROR: mirror });

  await osls(dir, 'remove');
  expect(await buckets()).toEqual([]);
  expect((await cli(dir, 'publish')).stderr).toContain('has no mirror here');
});
