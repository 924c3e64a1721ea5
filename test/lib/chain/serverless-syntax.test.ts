import { expect, test } from 'vitest';
import * as z from 'zod';
import { secret } from '../../../lib/index.js';
import { configError, load } from '../../support/fixtures.js';

const textOf = async (text, options = {}) => (await load(`v: ${JSON.stringify(text)}`, options)).get('v');

test.each([
  ['a-${sls:stage}', 'write ${stage}'],
  ["${opt:stage, 'dev'}", 'write ${stage}'],
  ['${self:provider.stage}', 'write ${stage}'],
  ['${aws:region}', 'write ${AWS_REGION}'],
  ['${env:JWT_SECRET}', 'write ${JWT_SECRET}'],
  ["${env:PORT, '80'}", '${PORT:value}'],
  ['${ssm:/shop/key}', 'aws-parameterstore:/shop/key?as=NAME'],
  ['${ssm(raw):/aws/reference/secretsmanager/db}', 'aws-secretsmanager:db?as=NAME'],
  ['${file(./a.yml):key}', 'stagebind.config.import'],
  ['${file(a.json)}', 'stagebind.config.import'],
  ['${cf:stack.Output}', 'provider.environment'],
  ['${ env: JWT_SECRET }', 'write ${JWT_SECRET}'],
  ['${AWS::Region}', 'write ${AWS_REGION}'],
  ['${cf.us-east-1:stack.Output}', 'provider.environment'],
  ['${param:domain}', 'provider.environment'],
  ['${unset:${self:custom.x}}', 'provider.environment'],
])('%s is refused, with our spelling', async (text, hint) => {
  const { message } = await configError(textOf(text, { env: { JWT_SECRET: 'x', AWS_REGION: 'r' } }));
  expect(message).toContain('is Serverless syntax');
  expect(message).toContain(hint);
});

test.each([
  ['${env:dev} ${env:Dev} ${env:} ${opt:}', {}, 'dev Dev  '],
  ['${env:PROD} ${aws:false}', { overrides: { env: 'e', aws: true } }, 'e true'],
  ['\\${aws:username}', {}, '${aws:username}'],
])('%s is not', async (text, options, expected) => {
  expect(await textOf(text, options)).toBe(expected);
});

test('the error shows no text of a secret field', async () => {
  const environment = await load('a: x${opt:hunter2}\nb: ${env:DB_PASSWORD, hunter2}');
  const { message } = await configError(() => environment.bind('', z.object({ a: secret(), b: secret() })));
  expect(message).toContain('write ${DB_PASSWORD}');
  expect(message).not.toContain('hunter2');
});
