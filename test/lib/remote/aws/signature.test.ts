import { createHash, createHmac } from 'node:crypto';
import { SignatureV4 } from '@smithy/signature-v4';
import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { signed } from '../../../../lib/remote/aws/signature.js';
import { S3 } from '../../../../lib/remote/mirror/s3.js';
import { SSM } from '../../../../lib/remote/ssm/service.js';
import { localSsm } from '../../../support/fixtures.js';
import { loadersFor, TRANSPORTS } from '../both-transports.js';

class Sha256 {
  constructor(key) {
    const hash = key ? createHmac('sha256', key) : createHash('sha256');
    Object.assign(this, { update: (data) => hash.update(data), digest: async () => hash.digest() });
  }
}

/** What the SDK's signer makes of the same request, at the same time. */
async function sdkAuthorization({ method, url, headers, body }, service, { region, credentials }) {
  const isS3 = service === 's3';
  const options = { service, region, credentials, sha256: Sha256, applyChecksum: isS3, uriEscapePath: !isS3 };
  const signingDate = new Date(headers['x-amz-date'].replace(/(....)(..)(..T..)(..)/, '$1-$2-$3:$4:'));
  // The signer must come to these by itself.
  const { 'x-amz-content-sha256': _hash, 'x-amz-security-token': _token, ...given } = headers;
  const request = { method, path: url.pathname, headers: given, body };
  return (await new SignatureV4(options).sign(request, { signingDate })).headers.authorization;
}

describe.each(TRANSPORTS.filter((name) => name !== 'sdk'))('the %s transport', (name) => {
  const { loadPath } = loadersFor(name);

  test('sends what it has signed', async () => {
    const ssm = await localSsm();
    vi.stubEnv('AWS_SESSION_TOKEN', 'session/token+=');
    await loadPath();
    const [{ headers, body }] = ssm.requests;
    const credentials = { accessKeyId: 'local', secretAccessKey: 'local-secret-key', sessionToken: 'session/token+=' };
    const received = { method: 'POST', url: new URL(ssm.endpoint), headers, body };
    expect(headers.authorization).toBe(await sdkAuthorization(received, 'ssm', { region: 'us-east-1', credentials }));
    expect(headers['x-amz-security-token']).toBe('session/token+=');
  });
});

const text = fc.string({ unit: 'grapheme', minLength: 1 });
const token = fc.base64String({ minLength: 4 });
const settings = fc.record({
  url: fc
    .constantFrom('https://s3.eu-west-1.amazonaws.com', 'http://[::1]:4566', 'https://localhost:443/a/b.c/')
    .map((url) => new URL(url)),
  isCustom: fc.boolean(),
  region: fc.constantFrom('eu-west-1', 'us-east-1'),
  credentials: fc.record({ accessKeyId: token, secretAccessKey: token, sessionToken: fc.oneof(token, fc.constant()) }),
});

test.each([
  ['SSM', SSM, fc.record({ Path: text })],
  [
    'S3',
    S3,
    fc.record({ Bucket: fc.constantFrom('a', 'a.b'), Key: text, IfNoneMatch: fc.constantFrom('', '"e"', ' "a  b" ') }),
  ],
])("the signature of any request to %s is the SDK signer's", async (_, service, inputs) => {
  await fc.assert(
    fc.asyncProperty(inputs, settings, async (input, given) => {
      const endpoint = given.url.hostname.startsWith('[') ? { ...given, isCustom: true } : given;
      const request = signed(service.toHttp({ action: 'Get', input }, endpoint), service.id, given);
      expect(request.headers.authorization).toBe(await sdkAuthorization(request, service.id, given));
    }),
  );
});
