import { expect, test } from 'vitest';
import { configError, load } from '../../support/fixtures.js';

const SECRET = 'arn:aws:secretsmanager:eu-west-1:111122223333:secret:db-a1B2c3';
const PARAMETER = 'arn:aws:ssm:eu-west-1:111122223333:parameter/shared';

test.each([
  [SECRET, 'before an ARN'],
  [`aws-parameterstore:${SECRET}`, 'is not the ARN of one parameter'],
  [`aws-parameterstore:${PARAMETER}/`, 'cannot list a path by ARN'],
  [`aws-secretsmanager:${PARAMETER}`, 'is not the ARN of a secret'],
  [`aws-secretsmanager:${SECRET}:password::`, 'no key or version'],
  ['aws-secretsmanager:a*', 'is not the name of a secret'],
  ['aws-parameterstore:config/shop/', 'start with /'],
  ['aws-parameterstore:/a//b', 'is not an SSM path'],
  ['aws-parameterstore:/a?region=eu-west-1', 'takes only ?prefix='],
  ['aws-parameterstore:/a/?as=A', 'this is a path'],
  ['aws-parameterstore:/a?as=', 'needs a name'],
  ['aws-secretsmanager:a?as=A&prefix=b.', 'goes with no ?prefix='],
  ['aws-parameterstore:/a?extension=toml', 'must be yaml, json, properties or env'],
])('%s is refused, even if it is optional', async (location, message) => {
  const { issues } = await configError(load(`spring.config.import: "optional:${location}"`));
  expect(issues).toMatchObject([{ message: expect.stringContaining(message), origin: 'application.yml:1:23' }]);
});
