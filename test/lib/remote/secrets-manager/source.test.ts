import { describe, expect, test } from 'vitest';
import { isMeantAsJson } from '../../../../lib/remote/secrets-manager/source.js';
import { configError, localSsm } from '../../../support/fixtures.js';
import { loadersFor, scopeOf, TRANSPORTS, usedSdk } from '../both-transports.js';

const PARTIAL_ARN = 'arn:aws:secretsmanager:eu-west-1:111122223333:secret:prod/key';
const ARN = `${PARTIAL_ARN}-a1B2c3`;

describe.each(TRANSPORTS)('the %s transport', (transport) => {
  const { importing } = loadersFor(transport);

  test.each([
    ['prod/key', 'GetParameters', 'us-east-1/ssm', 'SSM /aws/reference/secretsmanager/prod/key'],
    [ARN, 'GetSecretValue', 'eu-west-1/secretsmanager', `Secrets Manager ${ARN}`],
    [PARTIAL_ARN, 'GetSecretValue', 'eu-west-1/secretsmanager', `Secrets Manager ${PARTIAL_ARN}`],
  ])('%s is read with %s, and named without its random ending', async (name, action, scope, origin) => {
    const ssm = await localSsm();
    ssm.putSecret(ARN, 'a${b}');
    const environment = await importing(`aws-secretsmanager:${name}`);
    expect(environment.get('key')).toBe('a${b}');
    expect(environment.explain('key').winner).toMatchObject({ value: '[secret]', origin });
    expect(ssm.requests.map((request) => [request.action, scopeOf(request), usedSdk(request)])).toEqual([
      [action, scope, transport === 'sdk'],
    ]);
  });

  describe.each(['prod/key', ARN])('the secret %s', (name) => {
    const location = `aws-secretsmanager:${name}`;

    test('is flattened if it is JSON, and is text if it only starts with a brace', async () => {
      const ssm = await localSsm();
      ssm.putSecret(ARN, '{"user": "u"}');
      expect((await importing(`${location}?prefix=db.`)).get('db.user')).toBe('u');
      ssm.putSecret(ARN, '{x9!pass');
      expect((await importing(location)).get('key')).toBe('{x9!pass');
    });

    test("does not tell one member's length by the origin of the next", async () => {
      (await localSsm()).putSecret(ARN, '{"password": "p", "user": "u"}');
      expect((await importing(location)).explain('user').winner.origin).toMatch(/prod\/key[\w-]*:1$/);
    });

    test('is an error if its JSON is broken, and is not quoted', async () => {
      (await localSsm()).putSecret(ARN, '{"user": "MARKER",');
      const { message } = await configError(importing(location));
      expect(message).toMatch(/prod\/key.*not valid JSON/);
      expect(message).not.toContain('MARKER');
    });

    test('must exist, unless it is optional', async () => {
      await localSsm();
      expect((await configError(importing(location))).message).toContain('the secret does not exist');
      expect((await importing(`optional:${location}`)).get('a')).toBe('file');
    });

    test('is refused at once if it is binary', async () => {
      const ssm = await localSsm();
      ssm.putSecret(ARN, Uint8Array.of(0, 255));
      const { issues } = await configError(importing(`optional:${location}`));
      expect(issues).toMatchObject([{ code: 'import', name, message: expect.stringContaining('binary secret') }]);
      expect(ssm.requests).toHaveLength(1);
    });

    test('says what to allow if the role may not read it', async () => {
      const ssm = await localSsm();
      ssm.putSecret(ARN, 'x', { denied: true });
      const { issues, message } = await configError(importing(`optional:${location}`));
      expect([issues[0].code, ssm.requests.length]).toEqual(['denied', 1]);
      expect(message).toMatch(/allow secretsmanager:GetSecretValue on arn:.*prod\/key-/);
      expect(message).not.toContain('credentials');
    });

    test('never passes for absent when the reply is malformed', async () => {
      const ssm = await localSsm();
      ssm.putSecret(ARN, 'text');
      ssm.inject({ kind: 'malformed', body: '{}', times: 1 });
      expect((await importing(`optional:${location}`)).get('key')).toBe('text');
    });
  });

  test('a key that may not be used is named as the cause', async () => {
    (await localSsm()).inject({ kind: 'denied', body: 'Access to KMS is not allowed' });
    expect((await configError(importing(`aws-secretsmanager:${ARN}`))).issues[0].hints[0]).toContain('kms:Decrypt');
  });
});

test.each([
  '{}',
  ' \n{ }\n',
  '\ufeff{"a":1}',
  '{"user": "a",',
  '{"user" "a"}',
  "{'user': 'a'}",
  '{user: "a"}',
  '{\n  // a comment\n  "a": 1\n}',
])('%j is meant as JSON', (text) => {
  expect(isMeantAsJson(text)).toBe(true);
});

test.each([
  '{',
  '{x9!pass',
  '{x9!pass}',
  '{"x9!pass',
  '{a:b}',
  '{}x9',
  '{cipher}AQB',
  '{3f2504e0-4f89}',
  '[1]',
  'a{"b":1}',
])('%j is text', (text) => {
  expect(isMeantAsJson(text)).toBe(false);
});
