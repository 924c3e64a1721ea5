import { join } from 'node:path';
import {
  CreateBucketCommand,
  PutBucketEncryptionCommand,
  PutBucketVersioningCommand,
  S3Client,
} from '@aws-sdk/client-s3';
import { PutParameterCommand, SSMClient } from '@aws-sdk/client-ssm';
import { vi } from 'vitest';
import { stringify } from 'yaml';
import { folder, schemaModule, writeFiles } from './fixtures.js';
import { linkPackages } from './serverless.js';

export const PATH = '/config/shop/prod/';

/** A service with the mirror on. The links stand above it, so that osls does not zip this checkout. */
export function mirrorService({ stagebind = {}, provider = {}, functions = { api: {} } } = {}) {
  const definition = {
    service: 'shop',
    provider: { name: 'aws', runtime: 'nodejs24.x', stage: 'prod', deploymentMethod: 'direct', ...provider },
    plugins: ['stagebind/serverless'],
    custom: { stagebind: { mirror: true, ...stagebind } },
    package: { excludeDevDependencies: false },
    functions: Object.fromEntries(
      Object.entries(functions).map(([name, rest]) => [name, { handler: 'handler.run', ...rest }]),
    ),
  };
  return writeFiles(join(linkPackages(folder()), 'service'), {
    'serverless.yml': stringify(definition),
    'handler.js': "exports.run = () => require('app-config').app.get();",
    'config/schema.ts': schemaModule(
      "export const app = defineConfig('app', z.object({ port: z.int(), password: secret(), note: z.string().optional() }));",
    ),
    'config/application-prod.yml': 'app.note: from the file',
  });
}

/** Empties moto, aims this process at it, and stores a valid config for the service. */
export async function seededAccount(moto) {
  await moto.reset();
  for (const [name, value] of Object.entries(moto.env)) vi.stubEnv(name, value);
  const [ssm, s3] = [new SSMClient({}), new S3Client({})];
  const put = (name, Value, Type = 'String') =>
    ssm.send(new PutParameterCommand({ Name: `${PATH}app/${name}`, Value, Type, Overwrite: true }));
  await put('port', '1');
  await put('password', 'MARKER', 'SecureString');

  /** A bucket like the one that the stack makes. */
  async function makeBucket(Bucket = 'mirror') {
    const Rules = [{ ApplyServerSideEncryptionByDefault: { SSEAlgorithm: 'aws:kms', KMSMasterKeyID: 'key' } }];
    await s3.send(new CreateBucketCommand({ Bucket }));
    await s3.send(new PutBucketVersioningCommand({ Bucket, VersioningConfiguration: { Status: 'Enabled' } }));
    await s3.send(new PutBucketEncryptionCommand({ Bucket, ServerSideEncryptionConfiguration: { Rules } }));
    return `s3://${Bucket}/parameters.json`;
  }
  return { ssm, s3, put, makeBucket };
}
