import { ListObjectVersionsCommand, PutBucketVersioningCommand } from '@aws-sdk/client-s3';
import { DeleteParameterCommand } from '@aws-sdk/client-ssm';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import * as z from 'zod';
import { emptyBucket, MirrorBucket, removeLeftovers } from '../../infra/mirror/bucket.js';
import { configure, defineConfig, secret } from '../../lib/index.js';
import { parseMirrorUrl } from '../../lib/remote/mirror/format.js';
import { loadersFor, TRANSPORTS } from '../lib/remote/both-transports.js';
import { cli } from '../support/cli.js';
import { folder, jsonOf, manualClock } from '../support/fixtures.js';
import { mirrorService, PATH, seededAccount } from '../support/mirror-service.js';
import { startMoto } from '../support/moto.js';

const MINUTE = 60_000;

let moto;
beforeAll(async () => {
  moto = await startMoto();
});
afterAll(() => moto.close());

async function setUp(key = 'parameters.json') {
  const account = await seededAccount(moto);
  const url = (await account.makeBucket()).replace('parameters.json', key);
  const dir = mirrorService();
  const run = (...args) => cli(dir, [...args, '--mirror', url]);
  const versions = async () =>
    (await account.s3.send(new ListObjectVersionsCommand({ Bucket: 'mirror' }))).Versions ?? [];
  return { ...account, url, run, versions };
}

const bucketAt = (url) => new MirrorBucket(parseMirrorUrl(url, 'url'), {});

describe.each(TRANSPORTS)('with the %s transport', (name) => {
  const { transport } = loadersFor(name);

  test('a function reads the mirror, and sees it change', async () => {
    const { url, run, put } = await setUp("a b/é+(it's).json");
    const warnings = [];
    const logger = { warn: (warning) => warnings.push(warning) };
    const get = () => {
      const app = defineConfig('app', z.object({ port: z.int(), password: secret() }));
      configure({
        dir: folder(),
        env: {},
        ssm: { paths: [PATH], transport, mirror: url },
        ttl: 0,
        timeout: '1m',
        logger,
      });
      return () => app.get();
    };
    expect((await get()()).port).toBe(1);
    expect(warnings.splice(0)).toMatchObject([{ issues: [{ message: 'does not exist' }] }]);

    await jsonOf(run('publish', '--json'));
    await put('port', '2');
    const instance = get();
    const first = await instance();
    expect([first.port, first.password.reveal(), (await instance()) === first]).toEqual([1, 'MARKER', true]);
    await jsonOf(run('publish', '--json'));
    expect([(await instance()).port, warnings]).toEqual([2, []]);
  });
});

test('publish refuses an invalid edit, check says why, and rollback undoes it', async () => {
  const { ssm, run, put, versions } = await setUp();
  expect(await jsonOf(run('publish', '--json'))).toMatchObject({ ok: true, result: 'published', version: 1 });
  await put('port', 'eighty');
  await ssm.send(new DeleteParameterCommand({ Name: `${PATH}app/password` }));
  expect(await run('publish')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('"eighty" is not an integer'),
  });
  expect(await versions()).toHaveLength(1);
  expect((await run('check')).stderr).toContain('is behind SSM, because SSM holds an invalid config');

  const { code, output } = await run('rollback', '--yes');
  expect(code, output).toBe(0);
  expect(await run('check')).toMatchObject({ code: 0, stdout: 'prod: ok\n' });
  expect(await jsonOf(run('history', '--json'))).toMatchObject({ versions: [{ version: 1 }] });
});

test.each([
  ['Enabled', 2],
  ['Suspended', 1],
])('with versioning %s, confirmations do not pile up or delete the object', async (Status, count) => {
  const { s3, run, versions } = await setUp();
  await s3.send(new PutBucketVersioningCommand({ Bucket: 'mirror', VersioningConfiguration: { Status } }));
  await run('publish');
  const advance = manualClock();
  for (let round = 0; round < 3; round++) {
    advance(5 * MINUTE);
    expect(await jsonOf(run('publish', '--json'))).toMatchObject({ result: 'confirmed', version: 1 });
  }
  vi.restoreAllMocks();
  expect(await versions()).toHaveLength(count);
});

test('a write goes through only while the object is the one that was read', async () => {
  const bucket = bucketAt((await setUp()).url);
  expect(await bucket.put('first', 1, undefined)).toEqual({ usesKms: true });
  expect(await bucket.put('late', 1, undefined)).toBeUndefined();
  const first = await bucket.get();
  await bucket.put('second', 1, first);
  expect(await bucket.put('late', 1, first)).toBeUndefined();
  const second = await bucket.get();
  expect(await bucket.head()).toMatchObject({ etag: second.etag, version: 1, kmsKey: 'key' });
  expect([second.text, (await bucket.get(first.id)).text]).toEqual(['second', 'first']);
  await emptyBucket(bucket);
  expect(await bucket.put('late', 1, second)).toBeUndefined();
});

test('a hold that is renewed keeps one version', async () => {
  const bucket = bucketAt((await setUp()).url);
  for (const text of ['first', 'second', 'third']) await bucket.putHeartbeat(text);
  expect(await bucket.versions()).toMatchObject([{ key: 'parameters.json.hold' }]);
  expect((await bucketAt(`${bucket.address.url}.hold`).get()).text).toBe('third');
});

test('emptying takes every version and delete marker, and a sweep spares what is not the mirror', async () => {
  const { url } = await setUp();
  const [bucket, other] = [bucketAt(url), bucketAt(`${url}.other`)];
  for (const each of [bucket, other]) {
    await each.put('text', 1, undefined);
    await each.delete({ key: each.address.key });
  }
  await removeLeftovers(bucket);
  expect((await bucket.versions()).map(({ key }) => key)).toEqual(['parameters.json.other', 'parameters.json.other']);
  expect([await emptyBucket(bucket), await bucket.versions()]).toEqual([2, []]);
  await bucket.deleteBucket();
  expect(await emptyBucket(bucket)).toBe(0);
});
