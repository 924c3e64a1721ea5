import { expect, test } from 'vitest';
import { leanSettings } from '../../../../lib/remote/aws/lean-transport.js';
import { SECRETS_MANAGER } from '../../../../lib/remote/secrets-manager/fetch.js';
import { SSM } from '../../../../lib/remote/ssm/service.js';

const LAMBDA = { AWS_REGION: 'eu-west-1', AWS_ACCESS_KEY_ID: 'a', AWS_SECRET_ACCESS_KEY: 'b' };

test("the lean transport knows the region's endpoint", () => {
  expect(leanSettings(LAMBDA, { service: SSM }).url.href).toBe('https://ssm.eu-west-1.amazonaws.com/');
});

test.each([
  { AWS_ACCESS_KEY_ID: undefined },
  { AWS_PROFILE: 'dev' },
  { AWS_USE_FIPS_ENDPOINT: 'true' },
  { AWS_USE_DUALSTACK_ENDPOINT: 'true' },
  { AWS_REGION: 'cn-north-1' },
  { AWS_REGION: 'us-gov-west-1' },
  { AWS_REGION: 'us-iso-east-1' },
  { AWS_REGION: 'eusc-de-east-1' },
  { AWS_ENDPOINT_URL: 'http://127.0.0.1:1/?b=1&a=2' },
  { AWS_ENDPOINT_URL: 'http://127.0.0.1:1/a b' },
  { AWS_ENDPOINT_URL: 'http://127.0.0.1:1/a//b' },
])('it leaves %j to the SDK', (variables) => {
  expect(leanSettings({ ...LAMBDA, ...variables }, { service: SSM })).toBeUndefined();
});

test("each service and region has its own endpoint, which another service's variable does not move", () => {
  const env = { ...LAMBDA, AWS_ENDPOINT_URL_SSM: 'http://127.0.0.1:1' };
  const { url } = leanSettings(env, { service: SECRETS_MANAGER, region: 'us-west-2' });
  expect(url.href).toBe('https://secretsmanager.us-west-2.amazonaws.com/');
});
