import { createHash, createHmac } from 'node:crypto';
import { SignatureV4 } from '@smithy/signature-v4';
import { expect, test, vi } from 'vitest';
import { load, localSsm } from '../../../support/fixtures.js';

test("the lean signature is the SDK signer's", async () => {
  const ssm = await localSsm();
  vi.stubEnv('AWS_SESSION_TOKEN', 'session/token+=');
  await load({}, { ssm: { paths: ['/p'], transport: 'lean' } });
  const [{ headers, body }] = ssm.requests;
  class Sha256 {
    constructor(key) {
      const hash = key ? createHmac('sha256', key) : createHash('sha256');
      Object.assign(this, { update: (data) => hash.update(data), digest: async () => hash.digest() });
    }
  }
  const credentials = { accessKeyId: 'local', secretAccessKey: 'local-secret-key', sessionToken: 'session/token+=' };
  const signer = new SignatureV4({
    service: 'ssm',
    region: 'us-east-1',
    credentials,
    sha256: Sha256,
    applyChecksum: false,
  });
  const signingDate = new Date(headers['x-amz-date'].replace(/(....)(..)(..T..)(..)/, '$1-$2-$3:$4:'));
  const signed = await signer.sign({ method: 'POST', path: '/', headers: { ...headers }, body }, { signingDate });
  expect(headers.authorization).toBe(signed.headers.authorization);
  expect(headers.authorization).toContain('x-amz-security-token');
});
