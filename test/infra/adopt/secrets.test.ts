import { expect, test } from 'vitest';
import { isNamedLikeSecret, looksSecret } from '../../../infra/adopt/secrets.js';

test.each(
  'API_KEY STRIPE_SK WEBHOOK_SECRET_PATH apiKey APIKEY DB_PASS DB_PASSWORD PGPASSWORD JWT_SECRET CLIENTSECRET GITHUB_TOKEN SENTRY_DSN SLACK_WEBHOOK_URL S3_ACCESS_KEY_ID DB_CONNECTION_STRING'.split(
    ' ',
  ),
)('%s is named like a secret', (name) => expect(isNamedLikeSecret(name)).toBe(true));

test.each('TABLE MONKEY BYPASS_CACHE SECRET_NAME TOKEN_TTL KMS_KEY_ARN AUTH_URL TOKENS_TABLE AUTHOR'.split(' '))(
  '%s is not',
  (name) => expect(isNamedLikeSecret(name)).toBe(false),
);

test.each([
  ['postgres://me:pw@db/shop', true],
  ['redis://:pw@cache', true],
  ['user:pw@tcp(h:3306)/db', true],
  ['Authorization: Bearer abcdef', true],
  ['https://maps.example/api?key=a', true],
  ['Server=a;Password=b', true],
  ['{"client_secret": "a"}', true],
  ['https://a.example/?token=b', true],
  ['0123456789abcdef0123456789abcdef', true],
  ['https://a.example:8080/b', false],
  ['postgres://me@db/shop', false],
  ['arn:aws:sqs:us-east-1:123456789012:orders', false],
  ['{"a": 1}', false],
])('whether %s looks secret: %s', (text, expected) => expect(looksSecret(text)).toBe(expected));
