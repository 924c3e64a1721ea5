import { expect, test } from 'vitest';
import { describeForPublisher } from '../../../../infra/mirror/resources/publisher.js';
import { mirrorResources } from '../../../../infra/mirror/resources/resources.js';
import { configError } from '../../../support/fixtures.js';
import { PATH, stageOf } from '../fixtures.js';

const build = (options = {}, parts = {}) =>
  mirrorResources(stageOf(options), { id: (name) => name, code: {}, layer: 'layer', ...parts });

const actionsOf = (statements) => statements.flatMap(({ Action }) => Action).sort();
const OWN_KEY = { 'Fn::GetAtt': ['Key', 'Arn'] };

/** All that CloudFormation makes before a resource, and so deletes after it. */
function before(resources, id) {
  const { DependsOn = [], Properties } = resources[id];
  const named = [...JSON.stringify(Properties).matchAll(/(?:"Ref":"|"Fn::GetAtt":\["|\$\{)(\w+)["}.]/g)];
  const direct = [...DependsOn, ...named.map(([, name]) => name)];
  return [...new Set([...direct, ...direct.flatMap((other) => before(resources, other))])];
}

test('the bucket is private, versioned and under a key of its own, and old versions expire', () => {
  const { Bucket, Key } = build().resources;
  expect(Bucket.Properties).toMatchObject({
    VersioningConfiguration: { Status: 'Enabled' },
    LifecycleConfiguration: { Rules: [{ Status: 'Enabled', NoncurrentVersionExpiration: { NoncurrentDays: 30 } }] },
  });
  expect(Bucket.Properties.BucketEncryption.ServerSideEncryptionConfiguration).toEqual([
    { ServerSideEncryptionByDefault: { SSEAlgorithm: 'aws:kms', KMSMasterKeyID: OWN_KEY }, BucketKeyEnabled: true },
  ]);
  expect(Object.values(Bucket.Properties.PublicAccessBlockConfiguration)).toEqual([true, true, true, true]);
  expect(Key.Properties.EnableKeyRotation).toBe(true);
});

test("the first of the user's keys is used, and none is made", () => {
  const arn = 'arn:aws:kms:eu-west-1:000000000000:key/mine';
  const { resources, readerStatements } = build({ settings: { kmsKey: [arn, 'other'] } });
  expect(resources).not.toHaveProperty('Key');
  expect(JSON.stringify(resources.Bucket)).toContain(`"KMSMasterKeyID":"${arn}"`);
  expect(readerStatements[1].Resource).toEqual([arn]);
});

test("the bucket's policy only denies: plain HTTP, other keys, and writes by functions", () => {
  const { Statement } = build({}, { readerRoles: ['role'] }).resources.BucketPolicy.Properties.PolicyDocument;
  expect(Statement.map(({ Effect }) => Effect)).toEqual(['Deny', 'Deny', 'Deny', 'Deny']);
  expect(Statement).toMatchObject([
    { Action: ['s3:*'], Condition: { Bool: { 'aws:SecureTransport': 'false' } } },
    { Condition: { ArnNotEquals: { 's3:x-amz-server-side-encryption-aws-kms-key-id': OWN_KEY } } },
    { Condition: { Null: { 's3:x-amz-server-side-encryption-customer-algorithm': 'false' } } },
    { Action: expect.arrayContaining(['s3:PutObject']), Condition: { ArnEquals: { 'aws:PrincipalArn': ['role'] } } },
  ]);
});

test('a function may only read, and the publisher may not write to SSM', () => {
  const { resources, readerStatements } = build();
  expect(actionsOf(readerStatements)).toEqual(['kms:Decrypt', 's3:GetObject']);
  const onSsm = actionsOf(resources.Role.Properties.Policies[0].PolicyDocument.Statement).filter((action) =>
    action.startsWith('ssm:'),
  );
  expect(onSsm).toEqual(['ssm:GetParametersByPath']);
});

test('a removal takes the rules and the right to write away before it empties the bucket', () => {
  const { resources } = build();
  for (const id of ['WriteAccess', 'Changes', 'Schedule']) expect(before(resources, id)).toContain('Cleanup');
  expect(before(resources, 'Cleanup').sort()).toEqual(['Bucket', 'Key', 'Logs', 'Publisher', 'Role']);
  expect(JSON.stringify(resources.Role)).not.toContain('s3:PutObject');
});

test("a deploy publishes once changes are heard, and without waiting for the functions' roles", () => {
  const { resources, publishedId } = build();
  expect(before(resources, publishedId)).toEqual(expect.arrayContaining(['WriteAccess', 'ChangesPermission']));
  expect(before(resources, publishedId)).not.toContain('BucketPolicy');
});

test("a deploy publishes again when the layer, the key or a function's variables change", () => {
  const consumers = [{ name: 'a', environment: { APP_PORT: 1 } }];
  const builds = [build(), build({}, { layer: 'next' }), build({ settings: { kmsKey: 'k' } }), build({ consumers })];
  const properties = [...builds, build()].map(({ resources }) => JSON.stringify(resources.Published.Properties));
  expect(new Set(properties).size).toBe(4);
});

test('the rule hears of each path and imported parameter, and of no secret', () => {
  const entries = [
    { kind: 'path', name: '/team/db' },
    { kind: 'path', name: 'arn:aws:ssm:us-east-1:000000000000:parameter/shared/url' },
    { kind: 'secret', name: 'db' },
  ];
  expect(build({ entries }).resources.Changes.Properties.EventPattern).toEqual({
    source: ['aws.ssm'],
    'detail-type': ['Parameter Store Change'],
    detail: { name: [{ prefix: PATH }, { prefix: '/team/db/' }, '/team/db', '/shared/url'] },
  });
});

test('the publisher is told of the functions that read the mirror, and of no reference or folder', () => {
  const consumers = [
    { name: 'a', environment: { APP_PORT: 1, TABLE: { Ref: 'Table' } }, configs: ['app'] },
    { name: 'same', environment: { STAGEBIND_SSM_PATHS: PATH.slice(0, -1) } },
    { name: 'fewer', environment: { STAGEBIND_SSM_PATHS: '' } },
    { name: 'unknown', environment: { STAGEBIND_SSM_PATHS: { Ref: 'Paths' } } },
    { name: 'off', environment: { STAGEBIND_MIRROR: '' } },
  ];
  const text = describeForPublisher(stageOf({ root: '/home/me', consumers }));
  expect(JSON.parse(text).consumers).toMatchObject([
    { name: 'a', environment: { APP_PORT: '1', TABLE: {} }, configs: ['app'] },
    { name: 'same' },
  ]);
  expect(text).not.toMatch(/home|"Ref"/);
});

test.each([
  [{ paths: false }, 'reads nothing from Parameter Store'],
  [{ paths: ['/stagebind/'] }, 'lies inside the config path /stagebind/'],
])('a mirror of %j is refused', async (options, message) => {
  expect((await configError(() => build(options))).message).toContain(message);
});
