import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { awsIdentityOf, awsVariablesOf, clientConfigOf } from '../../../infra/project/aws-identity.js';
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

function awsFiles() {
  const dir = folder({
    credentials: '[keys]\naws_access_key_id = x\n',
    config: '[profile sso] # note\nregion = x\n[profile "quoted"]\nregion = x\n[no-prefix]\nregion = x\n',
  });
  vi.stubEnv('AWS_SHARED_CREDENTIALS_FILE', join(dir, 'credentials'));
  vi.stubEnv('AWS_CONFIG_FILE', join(dir, 'config'));
}

test('a profile must be one that the SDK finds in its two files', async () => {
  awsFiles();
  for (const profile of ['keys', 'sso', 'quoted'])
    expect(await clientConfigOf('r', { profile })).toMatchObject({ profile });
  for (const profile of ['ss', 'no-prefix', 'constructor'])
    expect((await configError(clientConfigOf('r', { profile }))).message).toContain('is not an AWS profile');
});

test.each([
  ['sso', undefined, 'sso'],
  ['absent', undefined, undefined],
  ['sso', 'keys', 'keys'],
])('AWS_DEFAULT_PROFILE=%s, with the profile %s in the file, gives the profile %s', async (name, awsProfile, used) => {
  awsFiles();
  const identity = awsIdentityOf({ stage: 'dev', awsProfile, shell: { AWS_DEFAULT_PROFILE: name } }, undefined);
  expect((await clientConfigOf('r', identity)).profile).toBe(used);
  expect((await awsVariablesOf(identity)).AWS_PROFILE).toBe(used);
});
