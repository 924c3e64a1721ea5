import { expect, test } from 'vitest';
import { serviceWith } from '../cli/service.js';

const APP = { app: 'password: secret().optional(), port: z.int().optional()' };
const keyIn = (region, account = '000000000000') => `arn:aws:kms:${region}:${account}:key/k`;
const keysUsed = ({ requests }) => requests.flatMap(({ input }) => input.KeyId ?? []);

test('nothing is written with a key that only decrypts, and functions are granted it', async () => {
  const { ssm, push, run, dir } = await serviceWith(APP, { stagebind: { decryptKeys: [keyIn('eu-west-1')] } });
  expect([(await push('app.password: a')).code, keysUsed(ssm)]).toEqual([0, []]);
  await run('build');
  const { default: policy } = await import(`${dir}/.stagebind/dev/policy.json`);
  expect(policy.Statement.at(-1)).toMatchObject({ Action: ['kms:Decrypt'], Resource: [keyIn('eu-west-1')] });
});

test("a kmsKey of another region stops a secret's push and the mirror, and nothing else", async () => {
  const kmsKey = keyIn('eu-west-1');
  const { ssm, push, check } = await serviceWith(APP, { stagebind: { kmsKey } });
  expect(await push('app: {password: a, port: 1}')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('decryptKeys'),
  });
  expect(ssm.parameters.size).toBe(0);
  expect([(await push('app.port: 1')).code, (await check()).issues]).toEqual([0, []]);
  const mirrored = await serviceWith(APP, { stagebind: { kmsKey, mirror: true } });
  expect((await mirrored.check('--offline')).issues).toEqual(['option kmsKey']);
});

test("another account's key draws a warning before it is written with", async () => {
  const kmsKey = keyIn('us-east-1', '111122223333');
  const { ssm, push } = await serviceWith(APP, { stagebind: { kmsKey: [kmsKey, keyIn('eu-west-1')] } });
  expect((await push('app.password: a', '--dry-run')).stderr).toContain('belongs to account 111122223333');
  expect([(await push('app.password: a')).code, keysUsed(ssm)]).toEqual([0, [kmsKey]]);
});

test('an alias is refused, with the reason', async () => {
  const { run } = await serviceWith(APP, { stagebind: { decryptKeys: ['alias/mine'] } });
  expect((await run('check')).stderr).toContain('a grant on an alias gives no access');
});
