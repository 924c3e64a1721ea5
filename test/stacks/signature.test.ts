// moto checks each signature with botocore, from the bytes that reached it.
import { PutObjectCommand } from '@aws-sdk/client-s3';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { serializeMirror } from '../../lib/remote/mirror/format.js';
import { loadersFor, TRANSPORTS } from '../lib/remote/both-transports.js';
import { configError, load } from '../support/fixtures.js';
import { PATH, seededAccount } from '../support/mirror-service.js';
import { startMoto } from '../support/moto.js';

let moto;
beforeAll(async () => {
  moto = await startMoto();
});
afterAll(() => moto.close());

async function iam(input) {
  const headers = { authorization: 'AWS4-HMAC-SHA256 Credential=local/20260101/us-east-1/iam/aws4_request' };
  const response = await fetch(moto.endpoint, { method: 'POST', headers, body: new URLSearchParams(input) });
  expect(response.status).toBe(200);
  return response.text();
}

/** From here on this process is a user whose signatures are checked. */
async function signInAsUser() {
  const Statement = [{ Effect: 'Allow', Action: '*', Resource: '*' }];
  const PolicyDocument = JSON.stringify({ Version: '2012-10-17', Statement });
  await iam({ Action: 'CreateUser', UserName: 'reader' });
  await iam({ Action: 'PutUserPolicy', UserName: 'reader', PolicyName: 'all', PolicyDocument });
  const key = await iam({ Action: 'CreateAccessKey', UserName: 'reader' });
  vi.stubEnv('AWS_ACCESS_KEY_ID', /<AccessKeyId>([^<]+)/.exec(key)[1]);
  vi.stubEnv('AWS_SECRET_ACCESS_KEY', /<SecretAccessKey>([^<]+)/.exec(key)[1]);
  const checkAfter = (requests) => fetch(`${moto.endpoint}/moto-api/reset-auth`, { method: 'POST', body: requests });
  await checkAfter('0');
  onTestFinished(() => checkAfter('inf'));
}

describe.each(TRANSPORTS)('the %s transport', (name) => {
  const { transport } = loadersFor(name);
  const portFrom = async (mirror) =>
    (await load({}, { ssm: { paths: [PATH], transport, mirror }, timeout: '1m' })).get('app.port');

  test('signs what SSM and S3 accept, and only with the right key', async () => {
    const { s3, makeBucket } = await seededAccount(moto);
    const listings = { [PATH]: [{ Name: `${PATH}app/port`, Value: 'mirrored', Type: 'String' }] };
    const state = { service: 'shop', stage: 'prod', version: 1, publishedAt: 0, confirmedAt: Date.now(), changes: [] };
    const mirror = await makeBucket();
    const Body = serializeMirror({ ...state, listings });
    await s3.send(new PutObjectCommand({ Bucket: 'mirror', Key: 'parameters.json', Body }));
    await signInAsUser();
    expect([await portFrom(), await portFrom(mirror)]).toEqual(['1', 'mirrored']);

    vi.stubEnv('AWS_SECRET_ACCESS_KEY', 'another');
    const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
    expect((await configError(portFrom(mirror))).message).toContain('SSM could not be read: HTTP 403');
    expect(warn).toHaveBeenCalledWith(expect.stringContaining('S3 could not be read: SignatureDoesNotMatch'));
  });
});
