import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ListObjectVersionsCommand } from '@aws-sdk/client-s3';
import { unzipSync } from 'fflate';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { cli } from '../support/cli.js';
import { folder, jsonOf, writeFiles } from '../support/fixtures.js';
import { mirrorService, PATH, seededAccount } from '../support/mirror-service.js';
import { startMoto } from '../support/moto.js';
import { osls, packaged } from '../support/serverless.js';
import { stackEvents } from '../support/stack-events.js';
import { startInstance } from './runtime-api.js';

const CHANGE = { source: 'aws.ssm', 'detail-type': 'Parameter Store Change', detail: { name: `${PATH}app/port` } };
const SCHEDULE = { source: 'aws.events', 'detail-type': 'Scheduled Event' };
const SSM_DOWN = { AWS_ENDPOINT_URL_SSM: 'http://127.0.0.1:1' };

let moto;
beforeAll(async () => {
  moto = await startMoto();
});
afterAll(() => moto.close());

test('the packaged publisher keeps the mirror from a deploy to a removal, and a consumer starts from it', async () => {
  const { s3, put, makeBucket } = await seededAccount(moto);
  const STAGEBIND_MIRROR = await makeBucket();
  const out = join(folder(), 'package');
  const dir = mirrorService();
  const { code, output } = await osls(dir, `package --package ${out}`);
  expect(code, output).toBe(0);

  const { template, layer } = packaged(out);
  const unpack = ({ S3Key }) => writeFiles(folder(), unzipSync(readFileSync(join(out, S3Key.split('/').at(-1)))));
  const opt = unpack(layer.Properties.Content);
  const start = (id, env = {}) => {
    const { Code, Handler: handler } = template.Resources[id].Properties;
    return startInstance({ task: unpack(Code), opt, handler, env: { ...moto.env, STAGEBIND_MIRROR, ...env } });
  };
  const coldStart = async (env) => (await (await start('ApiLambdaFunction', env)).invoke()).response;
  const publisher = await start('StagebindMirrorPublisher');
  const { event, answers } = await stackEvents();
  const fromStack = async (type, id) => {
    await publisher.invoke(event(type, template.Resources[id].Properties));
    return answers.at(-1);
  };

  expect(await fromStack('Create', 'StagebindMirrorCleanup')).toMatchObject({ Status: 'SUCCESS' });
  expect(await fromStack('Create', 'StagebindMirrorPublished'), publisher.logs()).toMatchObject({ Status: 'SUCCESS' });
  expect(await coldStart(SSM_DOWN)).toEqual({ port: 1, password: '[secret]', note: 'from the file' });

  // A command recognises its working tree in what the publisher wrote, and so may publish too.
  await put('port', '3');
  expect(await jsonOf(cli(dir, `publish --json --mirror ${STAGEBIND_MIRROR}`))).toMatchObject({ version: 2 });

  await put('port', '2');
  expect(await publisher.invoke(CHANGE)).not.toHaveProperty('error');
  expect(await coldStart({ ...SSM_DOWN, STAGEBIND_SSM_TRANSPORT: 'lean' })).toMatchObject({ port: 2 });

  // An event may be for an edit that was undone, which a function must be told to forget. A late one is not.
  for (const [time, result] of [
    [new Date().toISOString(), 'confirmed'],
    ['2020-01-01T00:00:00Z', 'unchanged'],
  ]) {
    await publisher.invoke({ ...CHANGE, time });
    await vi.waitFor(() => expect(publisher.logs().trim().split('\n').at(-1)).toContain(`mirror-${result}`));
  }

  // An invalid edit fails an invocation and a first deploy, but never an update, which may be a rollback.
  await put('port', 'MARKER', 'SecureString');
  expect((await publisher.invoke(SCHEDULE)).error).toMatchObject({ errorType: 'ConfigError' });
  expect(await fromStack('Update', 'StagebindMirrorPublished')).toMatchObject({ Status: 'SUCCESS' });
  expect(await fromStack('Create', 'StagebindMirrorPublished')).toMatchObject({
    Status: 'FAILED',
    Reason: expect.stringContaining('app.port: [secret] is not an integer'),
  });
  expect(await coldStart()).toMatchObject({ port: 2 });
  expect(publisher.logs()).toMatch(/stagebind\.mirror-published[\s\S]*is not an integer/);
  expect(publisher.logs() + JSON.stringify(answers)).not.toMatch(/MARKER|SIGNED/);

  expect(await fromStack('Delete', 'StagebindMirrorPublished')).toMatchObject({ Status: 'SUCCESS' });
  expect(await fromStack('Delete', 'StagebindMirrorCleanup')).toMatchObject({ Status: 'SUCCESS' });
  const { Versions, DeleteMarkers } = await s3.send(new ListObjectVersionsCommand({ Bucket: 'mirror' }));
  expect([Versions, DeleteMarkers]).toEqual([undefined, undefined]);
});
