import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { awsIdentityOf, clientConfigOf } from '../../../infra/project/aws-identity.js';
import { configError, folder } from '../../support/fixtures.js';

test('credentials are chosen in the order in which the framework chooses them', () => {
  const keys = (prefix) => ({ [`${prefix}_ACCESS_KEY_ID`]: prefix, [`${prefix}_SECRET_ACCESS_KEY`]: 'x' });
  const highestFirst = [
    { AWS_PROD_PROFILE: 'of-stage' },
    keys('AWS_PROD'),
    { AWS_PROFILE: 'of-shell' },
    keys('AWS'),
    {},
  ];
  const chosen = (from, flag = undefined) => {
    const shell = Object.assign({}, ...highestFirst.slice(from));
    const { profile, credentials } = awsIdentityOf({ stage: 'prod', awsProfile: 'of-file', shell }, flag);
    return profile ?? credentials.accessKeyId;
  };
  expect([chosen(0, 'of-flag'), ...highestFirst.map((_, from) => chosen(from))]).toEqual([
    'of-flag',
    'of-stage',
    'AWS_PROD',
    'of-shell',
    'AWS',
    'of-file',
  ]);
});

test('a profile must be in one of the two files', async () => {
  const dir = folder({ credentials: '[keys]\n', config: '[profile sso] # note\n[profile "two words"]\n' });
  vi.stubEnv('AWS_SHARED_CREDENTIALS_FILE', join(dir, 'credentials'));
  vi.stubEnv('AWS_CONFIG_FILE', join(dir, 'config'));
  for (const profile of ['keys', 'sso', 'two words'])
    expect(await clientConfigOf('r', { profile })).toMatchObject({ profile });
  expect((await configError(clientConfigOf('r', { profile: 'ss' }))).message).toContain('is not an AWS profile');
});
