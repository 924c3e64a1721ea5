import { describe, expect, test, vi } from 'vitest';
import { findDeployment } from '../../../infra/project/find-deployment.js';
import { configError, folder } from '../../support/fixtures.js';

/** With no framework in reach, so that all is resolved here or not at all. */
function find(files, flags = {}) {
  vi.stubEnv('PATH', '');
  const warnings = [];
  const root = folder(typeof files === 'string' ? { 'serverless.yml': files } : files);
  return { ...findDeployment(root, flags, (message) => warnings.push(message)), warnings };
}

describe('a serverless file', () => {
  test('--param beats the params of the stage, which beat the default ones', () => {
    const file = `
service: shop
params: {default: {a: x, b: x, c: x}, prod: {a: y, b: y}}
custom: {stagebind: {ssm: {paths: ['/\${param:a}/\${param:b}/\${param:c}']}}}`;
    expect(find(file, { stage: 'prod', param: { a: 'z' } }).settings.ssm.paths).toEqual(['/z/y/x']);
  });

  test('--config chooses the file, which must exist', async () => {
    const files = { 'serverless.yml': 'service: one', 'other.yml': 'service: two' };
    expect(find(files, { config: './other.yml' }).service).toBe('two');
    expect((await configError(() => find(files, { config: 'nope.yml' }))).message).toContain('does not exist');
  });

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

  test('an alternative is not looked at while an earlier one has a value', () => {
    const file =
      'service: shop\nprovider: {region: "${opt:x, self:custom.region, ${ssm:/a, 1}}"}\ncustom: {region: eu-west-1}';
    expect(find(file).region).toBe('eu-west-1');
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

  test('a flag stands in for a setting that cannot be resolved, and offline needs no region', () => {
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

  test('without provider.region it follows AWS_REGION, and warns that a deploy does not', () => {
    expect(find('service: shop').warnings).toEqual([]);
    vi.stubEnv('AWS_REGION', 'eu-west-1');
    expect(find('service: shop')).toMatchObject({
      region: 'eu-west-1',
      warnings: [expect.stringMatching(/uses eu-west-1.*deploy goes to us-east-1/)],
    });
    expect(find('service: shop', { region: 'eu-west-1' }).warnings).toEqual([]);
    expect(find('service: shop\nprovider: {region: us-east-1}')).toMatchObject({ region: 'us-east-1', warnings: [] });
  });
});

describe('stagebind.yml', () => {
  test('holds the service, the place and the settings', () => {
    vi.stubEnv('TEAM', 'blue');
    const file =
      'service: shop\nregion: eu-west-1\nenvironment: {A: "${stage}"}\nssm: {paths: ["/${env:TEAM}/${service}/${stage}"]}';
    expect(find({ 'stagebind.yml': file }, { stage: 'prod' })).toMatchObject({
      service: 'shop',
      region: 'eu-west-1',
      environment: { A: 'prod' },
      settings: { ssm: { paths: ['/blue/shop/prod'] } },
    });
  });

  test.each([
    [{ 'stagebind.yml': 'ssm: {paths: ["/${sls:stage}"]}' }, '${sls:stage}: has no value here'],
    [{ 'stagebind.yml': 'region: ${env:NOT_SET}' }, '${env:NOT_SET}: is not set'],
    [{ 'stagebind.yml': 'regoin: eu-west-1' }, 'regoin'],
    [{ 'stagebind.yml': '- a' }, 'must hold "key: value" pairs'],
    [{ 'stagebind.yml': 'service: a', 'serverless.yml': 'service: b' }, 'stands beside serverless.yml'],
  ])('%j is refused', async (files, message) => {
    expect((await configError(() => find(files))).message).toContain(message);
  });
});
