import { expect, test } from 'vitest';
import { statementsToRead } from '../../../infra/deployment/grants.js';
import { parseImport } from '../../../lib/files/imports.js';

/** Each action's resources, with CloudFormation's variables filled in. */
function allowed(imports, kmsKey) {
  const statements = statementsToRead(
    imports.flatMap((text) => parseImport({ text })),
    kmsKey,
  );
  const filledIn = (arn) =>
    arn['Fn::Sub']
      ?.replace('${AWS::Partition}', 'aws')
      .replace('${AWS::Region}', 'R')
      .replace('${AWS::AccountId}', 'A');
  return Object.fromEntries(
    statements.map(({ Action, Resource }) => [Action, Resource.map((arn) => filledIn(arn) ?? arn)]),
  );
}

const HERE = 'arn:aws:ssm:R:A:parameter';
const PARAMETER = 'arn:aws:ssm:eu-west-1:111122223333:parameter/shared/app';
const SECRET = 'arn:aws:secretsmanager:eu-west-1:111122223333:secret:prod/db';

test.each([
  ['aws-parameterstore:/a/', { 'ssm:GetParametersByPath': [`${HERE}/a`, `${HERE}/a/*`] }],
  ['aws-parameterstore:/', { 'ssm:GetParametersByPath': [HERE, `${HERE}/*`] }],
  [
    'aws-parameterstore:/a',
    { 'ssm:GetParametersByPath': [`${HERE}/a`, `${HERE}/a/*`], 'ssm:GetParameter': [`${HERE}/a`] },
  ],
  ['aws-parameterstore:a', { 'ssm:GetParameter': [`${HERE}/a`] }],
  [`aws-parameterstore:${PARAMETER}`, { 'ssm:GetParameter': [PARAMETER] }],
  [
    'aws-parameterstore:/aws/service/ami/',
    {
      'ssm:GetParametersByPath': [
        'arn:aws:ssm:R::parameter/aws/service/ami',
        'arn:aws:ssm:R::parameter/aws/service/ami/*',
      ],
    },
  ],
  [
    'aws-secretsmanager:prod/db',
    {
      'ssm:GetParameters': [`${HERE}/aws/reference/secretsmanager/prod/db`],
      'secretsmanager:GetSecretValue': ['arn:aws:secretsmanager:R:A:secret:prod/db-??????'],
    },
  ],
  [`aws-secretsmanager:${SECRET}-a1B2c3`, { 'secretsmanager:GetSecretValue': [`${SECRET}-a1B2c3`] }],
  [`aws-secretsmanager:${SECRET}`, { 'secretsmanager:GetSecretValue': [SECRET, `${SECRET}-??????`] }],
])('%s is granted no more than it needs, and once', (location, grants) => {
  expect(allowed([location, `${location}?prefix=again.`])).toEqual(grants);
});

test('every key may decrypt, whether it is an id, an ARN or a CloudFormation function', () => {
  const [arn, reference] = ['arn:aws:kms:eu-west-1:111122223333:key/k2', { 'Fn::GetAtt': ['Key', 'Arn'] }];
  expect(allowed([], ['k1', arn, reference])).toEqual({ 'kms:Decrypt': ['arn:aws:kms:R:A:key/k1', arn, reference] });
  expect(allowed([], arn)).toEqual({ 'kms:Decrypt': [arn] });
});

test('a parameter that is imported with ?as= is granted alone, for a request with many names', () => {
  expect(allowed(['aws-parameterstore:/a?as=A;/a?as=B'])).toEqual({ 'ssm:GetParameters': [`${HERE}/a`] });
});
