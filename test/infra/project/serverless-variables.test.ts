// test/e2e/serverless-variables.test.ts compares many more spellings with osls itself.
import { expect, test } from 'vitest';
import { configError } from '../../support/fixtures.js';
import { find } from './find.js';

test('--param beats the params of the stage, which beat the default ones', () => {
  const file = `
service: shop
params: {default: {a: x, b: x, c: x}, prod: {a: y, b: y}}
custom: {stagebind: {ssm: {paths: ['/\${param:a}/\${param:b}/\${param:c}']}}}`;
  expect(find(file, { stage: 'prod', param: { a: 'z' } }).settings.ssm.paths).toEqual(['/z/y/x']);
});

test('an alternative is not looked at while an earlier one has a value', () => {
  const file =
    'service: shop\nprovider: {region: "${opt:x, self:custom.region, ${ssm:/a, 1}}"}\ncustom: {region: eu-west-1}';
  expect(find(file).region).toBe('eu-west-1');
});

test('provider.stage does not follow --stage, so a fallback after it is what the framework uses', () => {
  const file = `service: shop\ncustom: {stagebind: {ssm: {paths: ["/c/\${self:provider.stage, 'dev'}/"]}}}`;
  expect(find(file, { stage: 'prod' }).settings.ssm.paths).toEqual(['/c/dev/']);
});

test('the params under `stages`, which only Serverless 4 reads, are used unless `params` competes with them', async () => {
  const file = 'service: ${param:name}\nstages: {default: {params: {name: any}}, prod: {params: {name: live}}}';
  expect([find(file).service, find(file, { stage: 'prod' }).service]).toEqual(['any', 'live']);
  const { message } = await configError(() => find(`${file}\nparams: {default: {name: other}}`));
  expect(message).toContain('${param:name} cannot be resolved');
});

test.each(['stage', 'region'])('a provider.%s that refers to itself is an error', async (key) => {
  const { issues } = await configError(() => find(`service: shop\nprovider:\n  ${key}: \${self:provider.${key}}`));
  expect(issues).toMatchObject([{ name: `provider.${key}` }]);
});
