import { expect, test } from 'vitest';
import { configError } from '../../support/fixtures.js';
import { find } from './find.js';

test('functions may be a list of files', () => {
  const { consumers } = find({
    'serverless.yml': 'service: shop\nfunctions: ["${file(a.yml)}", "${file(b.yml)}"]',
    'a.yml': 'a: {handler: a.run, environment: {A: 1}}',
    'b.yml': 'b: {handler: b.run}\nc: {handler: c.run, runtime: python3.12}',
  });
  expect(consumers.map(({ name, environment }) => [name, environment])).toEqual([
    ['a', { A: 1 }],
    ['b', {}],
  ]);
});

test.each([
  ['provider: {region: "${env:NOT_SET}"}', 'provider.region'],
  ['provider: {region: "${file(x.js):region}"}', 'provider.region'],
  ['provider: {profile: "${file(x.js):profile}"}', 'provider.profile'],
  ['provider: ${file(x.js):provider}', 'provider.stage'],
  ['custom: ${file(x.js):custom}', 'custom.stagebind'],
  ['custom: {stagebind: {ssm: {paths: ["${ssm:/path}"]}}}', 'custom.stagebind'],
  ['functions: ${file(x.js):functions}', 'functions'],
])('%s is an error, not a default', async (line, name) => {
  expect((await configError(() => find(`service: shop\n${line}`))).issues).toMatchObject([{ code: 'option', name }]);
});

test('a script is an error without the framework, whatever the flags', async () => {
  const { message } = await configError(() => find({ 'serverless.ts': 'export default {}' }, { service: 'shop' }));
  expect(message).toContain('serverless.ts: cannot be read\n    that takes osls or serverless');
});

test('a flag replaces a setting that cannot be resolved, and offline needs no region', () => {
  const file = 'service: shop\nprovider: {region: "${file(x.js):region}"}';
  expect(find(file, { region: 'eu-west-1' }).region).toBe('eu-west-1');
  expect(find(file, { offline: true }).service).toBe('shop');
});

test('a variable that a script makes counts as set, with a warning', () => {
  const { environment, warnings } = find('service: shop\nprovider: {environment: {A: "${file(x.js):a}"}}');
  expect([typeof environment.A, warnings]).toEqual(['object', [expect.stringContaining('${file(x.js):a}')]]);
});

test('with useDotenv, the .env file of the stage can choose the region and the AWS profile', () => {
  const files = {
    'serverless.yml': 'service: shop\nuseDotenv: true\nprovider: {region: "${env:REGION, \'us-west-1\'}"}',
    '.env': 'REGION=eu-west-2',
    '.env.prod': 'REGION=eu-west-1\nAWS_PROFILE=live',
  };
  expect(find(files, { stage: 'prod' })).toMatchObject({ region: 'eu-west-1', identity: { profile: 'live' } });
  expect(find(files).region).toBe('eu-west-2');
});

test('a common file needs neither the framework nor the ${ssm:…} in it', () => {
  const file = `
service: shop
provider:
  region: \${opt:region, 'eu-west-1'}
  environment: {REGION: '\${self:provider.region}', TOKEN: '\${ssm:/token}'}
custom:
  stage: \${opt:stage, self:provider.stage, 'dev'}
  stagebind: {ssm: {paths: ['/\${self:service}/\${self:custom.stage}/']}}`;
  expect(find(file, { offline: true })).toMatchObject({ settings: { ssm: { paths: ['/shop/dev/'] } }, warnings: [] });
  expect(find(file, { stage: 'prod', region: 'eu-west-2' })).toMatchObject({
    settings: { ssm: { paths: ['/shop/prod/'] } },
    environment: { REGION: 'eu-west-2' },
    warnings: [],
  });
});

test.each(['${ssm:/a}', '${plugin:a, ssm:/a}', '${plugin:a}-${cf:stack.A}', '!Sub "${s3:bucket/key}"'])(
  'offline, the framework is not asked to resolve a file with %s',
  async (value) => {
    const { message } = await configError(() => find(`service: \${plugin:name}\nother: ${value}`, { offline: true }));
    expect(message).toContain('this run is offline');
  },
);

test('an AWS profile that the .env file builds from other variables is an error, unless it is not needed', async () => {
  const files = { 'serverless.yml': 'service: shop\nuseDotenv: true', '.env': 'AWS_PROFILE=${TEAM}-live' };
  expect((await configError(() => find(files))).issues).toMatchObject([{ name: 'AWS_PROFILE' }]);
  expect(find(files, { awsProfile: 'mine' }).identity).toEqual({ profile: 'mine' });
  expect(find(files, { offline: true }).service).toBe('shop');
});

test('a stage that the .env file changes is an error, as it is for the framework', async () => {
  const files = {
    'serverless.yml': 'service: shop\nuseDotenv: true\nprovider: {stage: "${env:ST, \'dev\'}"}',
    '.env': 'ST=prod',
  };
  expect((await configError(() => find(files))).issues).toMatchObject([{ name: 'provider.stage' }]);
  expect(find(files, { stage: 'prod' }).stage).toBe('prod');
});
