import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { unzipSync } from 'fflate';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { cli } from '../../support/cli.js';
import { folder, node, ROOT, run, writeFiles } from '../../support/fixtures.js';
import { lintTemplate, startMoto } from '../../support/moto.js';
import { OSLS, service, TOOLS } from '../../support/stack-tools.js';
import { ACCOUNT, enforcingAccount, REGION } from './account.js';
import { configFiles, deployCleanly, HANDLER, PATH, sharedWith } from './project.js';
import { Stack } from './stack.js';

const ROLES_PLUGIN = 'serverless-iam-roles-per-function';
const DATABASE = 'app.database: {username: shop, password: FILE}';
const OTHER_KEY = `arn:aws:kms:${REGION}:111122223333:key/theirs`;

let moto;
beforeAll(async () => {
  moto = await startMoto();
});
afterAll(() => moto.close());

function project({ imports, values, stagebind = {}, functions = { api: {} }, Resources = {}, ...definition }) {
  const withHandlers = Object.entries(functions).map(([name, rest]) => [name, { handler: 'index.handler', ...rest }]);
  return service(
    { custom: { stagebind }, functions: Object.fromEntries(withHandlers), resources: { Resources }, ...definition },
    { ...configFiles(imports, values), 'index.js': HANDLER },
  );
}

const framework = (cwd, args, bin = OSLS) =>
  node(['--require', join(ROOT, 'test/support/aim-sdk-v2.cjs'), bin, ...args], { cwd });

async function packageOf(options, bin) {
  const [dir, out] = [project(options), join(folder(), 'package')];
  const { code, output } = await framework(dir, ['package', '--package', out], bin);
  expect(code, output).toBe(0);
  const path = join(out, 'cloudformation-template-update-stack.json');
  const folderOf = (key) => {
    const entries = Object.entries(unzipSync(readFileSync(join(out, basename(key)))));
    return writeFiles(folder(), Object.fromEntries(entries.filter(([name]) => !name.endsWith('/'))));
  };
  return { dir, path, output, template: JSON.parse(readFileSync(path, 'utf8')), folderOf };
}

const parameter = (Name, Value) => ({ Type: 'AWS::SSM::Parameter', Properties: { Name, Type: 'String', Value } });
const generated = (Name) => ({
  Type: 'AWS::SecretsManager::Secret',
  Properties: {
    Name,
    GenerateSecretString: { SecretStringTemplate: '{"username":"made"}', GenerateStringKey: 'password' },
  },
});
const ownRole = (Properties = {}) => ({
  Type: 'AWS::IAM::Role',
  Properties: {
    AssumeRolePolicyDocument: {
      Version: '2012-10-17',
      Statement: [{ Effect: 'Allow', Principal: { Service: 'lambda.amazonaws.com' }, Action: 'sts:AssumeRole' }],
    },
    ...Properties,
  },
});
const mayUseAllOfS3 = [{ Effect: 'Allow', Action: ['s3:*', 'kms:*'], Resource: '*' }];

test('the suite itself denies what a template does not grant', async () => {
  const account = await enforcingAccount(moto);
  const artifacts = await packageOf({ values: DATABASE });
  artifacts.template.Resources.IamRoleLambdaExecution.Properties.Policies[0].PolicyDocument.Statement.pop();
  const stack = new Stack(account);
  await stack.deploy(artifacts);
  expect(stack.firstResults.ApiLambdaFunction.error).toContain('SSM denied access');
  expect(account.denials).toEqual([expect.stringContaining('ssm:GetParametersByPath')]);
});

describe('grants reach the role that each function has', () => {
  test.each([
    ['osls', [ROLES_PLUGIN, 'stagebind/serverless'], OSLS],
    ['osls', ['stagebind/serverless', ROLES_PLUGIN], OSLS],
    ['Serverless 3', ['stagebind/serverless', ROLES_PLUGIN], join(TOOLS, 'serverless/bin/serverless.js')],
  ])('with %s and the plugins %j', async (_, plugins, bin) => {
    const account = await enforcingAccount(moto);
    await account.put(`${PATH}app/table/name`, 'orders');
    const functions = { shared: {}, own: { iamRoleStatements: mayUseAllOfS3 }, written: { role: 'Written' } };
    const options = {
      plugins,
      functions,
      values: DATABASE,
      stagebind: { mirror: true },
      Resources: { Written: ownRole() },
    };
    const artifacts = await packageOf(options, bin);
    expect(artifacts.output).not.toContain('needs these statements');
    const stack = await deployCleanly(new Stack(account), artifacts);
    expect(Object.values(stack.firstResults).map(({ result }) => result.name)).toEqual(['orders', 'orders', 'orders']);

    const denied = stack.propertiesOf('StagebindMirrorBucketPolicy').PolicyDocument.Statement.at(-1);
    const roles = ['Shared', 'Own', 'Written'].map((name) => stack.propertiesOf(`${name}LambdaFunction`).Role);
    expect([new Set(roles).size, denied.Condition.ArnEquals['aws:PrincipalArn']]).toEqual([3, roles]);
  });

  test('or are printed, where the template does not define the role or would go in a circle', async () => {
    await enforcingAccount(moto);
    const Key = {
      Type: 'AWS::KMS::Key',
      Properties: { KeyPolicy: { Statement: [{ Principal: { AWS: { 'Fn::GetAtt': ['Named', 'Arn'] } } }] } },
    };
    const { output, template } = await packageOf({
      functions: { outside: { role: `arn:aws:iam::${ACCOUNT}:role/outside` }, named: { role: 'Named' } },
      stagebind: { kmsKey: { 'Fn::GetAtt': ['Key', 'Arn'] } },
      Resources: { Key, Named: ownRole() },
    });
    expect(output).toMatch(/role of outside\..*GetParametersByPath.*role of named what refers.*kms:Decrypt/s);
    expect(JSON.stringify(template.Resources.Named).match(/(ssm|kms):[A-Z]/g)).toEqual(['ssm:G']);
  });
});

describe('values that the stack makes', () => {
  const made = {
    imports: ['aws-secretsmanager:shop/db?prefix=app.database.'],
    Resources: {
      Queue: { Type: 'AWS::SQS::Queue' },
      TableName: parameter('/config/shop/${sls:stage}/app/table/name', { 'Fn::GetAtt': ['Queue', 'QueueName'] }),
      Secret: generated('shop/db'),
      Unrelated: parameter('/elsewhere', 'x'),
    },
  };

  test('pass the gate, and are there for the first publish, which a removal undoes', async () => {
    const account = await enforcingAccount(moto);
    const artifacts = await packageOf({ ...made, stagebind: { mirror: true } });
    await lintTemplate(artifacts.path);
    expect(artifacts.template.Resources.StagebindMirrorPublished.DependsOn).not.toContain('Unrelated');
    const stack = await deployCleanly(new Stack(account), artifacts);
    expect(stack.firstResults.ApiLambdaFunction.result).toMatchObject({
      name: 'Queue.QueueName',
      password: 'GENERATED',
    });
    await stack.remove();
    expect([account.denials, [...account.buckets.keys()]]).toEqual([[], []]);
  });

  test('let a first deploy through, where a value that nothing makes stops it unless the gate is off', async () => {
    await enforcingAccount(moto);
    const provider = { deploymentMethod: 'direct' };
    const deploy = (options) => framework(project({ provider, values: DATABASE, ...options }), ['deploy']);
    expect((await deploy({})).output).toContain('app.table.name: required');
    expect((await deploy({ Resources: { Name: parameter(`${PATH}app/table/name`, 'orders') } })).code).toBe(0);
    await moto.reset();
    const { code, output } = await deploy({ stagebind: { gate: 'off' } });
    expect([code, output]).toEqual([0, expect.stringContaining('The gate is off')]);
  });

  test('may be made from a function, and then come after the first publish', async () => {
    const account = await enforcingAccount(moto);
    const Resources = { Name: parameter(`${PATH}app/table/name`, { Ref: 'ApiLambdaFunction' }) };
    const stack = new Stack(account);
    expect(
      await stack.deploy(await packageOf({ Resources, values: DATABASE, stagebind: { mirror: true } })),
    ).toBeUndefined();
    expect((await stack.invoke('Api')).result.name).toBe('shop-ApiLambdaFunction');
    expect((await stack.invoke('StagebindMirrorPublisher')).log).toContain('mirror-published');
  });
});

describe("an import that a function's variable names", () => {
  const imports = [
    'aws-secretsmanager:${DB_SECRET}?prefix=app.database.',
    'aws-parameterstore:${TABLE}?as=app.table.name',
  ];

  test('is granted by the same reference, whether that gives an ARN or a name', async () => {
    const account = await enforcingAccount(moto);
    await account.put('/platform/table', 'imported');
    await account.addSecret('platform/named', { username: 'a', password: 'BY-NAME' });
    account.exports.set('Arn', await account.addSecret('platform/db', { username: 'a', password: 'BY-ARN' }));
    account.exports.set('Name', 'platform/named').set('Table', '/platform/table');
    const having = (DB_SECRET, TABLE) => ({ environment: { DB_SECRET, TABLE }, iamRoleStatements: [] });
    const artifacts = await packageOf({
      imports,
      plugins: [ROLES_PLUGIN],
      stagebind: { mirror: true },
      functions: {
        rds: having({ 'Fn::GetAtt': ['Cluster', 'MasterUserSecret.SecretArn'] }, { Ref: 'Named' }),
        made: having({ Ref: 'Secret' }, { Ref: 'Nameless' }),
        arn: having({ 'Fn::ImportValue': 'Arn' }, { 'Fn::ImportValue': 'Table' }),
        name: having({ 'Fn::ImportValue': 'Name' }, { 'Fn::Sub': '/${Part.Value}/table' }),
        text: having('platform/named', '/platform/table'),
      },
      Resources: {
        Cluster: {
          Type: 'AWS::RDS::DBCluster',
          Properties: { Engine: 'aurora-postgresql', MasterUsername: 'admin', ManageMasterUserPassword: true },
        },
        Secret: generated(undefined),
        Named: parameter('/made/table', 'named'),
        Nameless: parameter(undefined, 'nameless'),
        Part: parameter('/made/part', 'platform'),
      },
    });
    await lintTemplate(artifacts.path);
    const stack = await deployCleanly(new Stack(account), artifacts);
    const got = (name) => Object.values(stack.firstResults[`${name}LambdaFunction`].result);
    expect(['Rds', 'Made', 'Arn', 'Name', 'Text'].map(got)).toEqual([
      ['named', 'admin', 5432, 'MASTER'],
      ['nameless', 'made', 5432, 'GENERATED'],
      ['imported', 'a', 5432, 'BY-ARN'],
      ['imported', 'a', 5432, 'BY-NAME'],
      ['imported', 'a', 5432, 'BY-NAME'],
    ]);
    const { error } = await stack.invoke('Rds', {}, { DB_SECRET: account.exports.get('Arn') });
    expect(error).toContain('denied access');
  });

  test('may be a path', async () => {
    const account = await enforcingAccount(moto);
    await account.put('/platform/shop/name', 'listed');
    account.exports.set('Path', '/platform/shop');
    const provider = { environment: { SHARED: { 'Fn::ImportValue': 'Path' } } };
    for (const name of ['${SHARED}/', '${SHARED}']) {
      const options = { provider, values: DATABASE, imports: [`aws-parameterstore:${name}?prefix=app.table.`] };
      const stack = await deployCleanly(new Stack(account, `shop${name.length}`), await packageOf(options));
      expect(stack.firstResults.ApiLambdaFunction.result.name).toBe('listed');
    }
  });

  test('that is empty grants nothing of SSM', async () => {
    const account = await enforcingAccount(moto);
    await account.put(`${PATH}app/table/name`, 'orders');
    await account.put('/private/name', 'MARKER');
    account.exports.set('Path', '');
    const provider = { environment: { SHARED: { 'Fn::ImportValue': 'Path' } } };
    const artifacts = await packageOf({
      provider,
      values: DATABASE,
      imports: ['optional:aws-parameterstore:${SHARED}?prefix=app.table.'],
    });
    await lintTemplate(artifacts.path);
    const stack = await deployCleanly(new Stack(account), artifacts);
    expect((await stack.invoke('Api', {}, { SHARED: '/private/' })).error).toContain('denied');
    expect(JSON.stringify(stack.propertiesOf('IamRoleLambdaExecution'))).not.toMatch(/:parameter\/?\*?"/);
  });

  test('that turns out to be its default, or that a condition leaves out, is granted that default', async () => {
    const account = await enforcingAccount(moto);
    await account.put(`${PATH}app/table/name`, 'orders');
    await account.addSecret('dev/db', { username: 'a', password: 'DEFAULT' });
    account.exports.set('Name', 'dev/db');
    const withVariable = (DB_SECRET) =>
      packageOf({
        imports: ['aws-secretsmanager:${DB_SECRET:dev/db}?prefix=app.database.'],
        provider: { environment: { DB_SECRET } },
      });
    const stack = await deployCleanly(new Stack(account), await withVariable({ 'Fn::ImportValue': 'Name' }));
    expect(stack.firstResults.ApiLambdaFunction.result.password).toBe('DEFAULT');
    const { template } = await withVariable({ 'Fn::If': ['C', 'prod/db', { Ref: 'AWS::NoValue' }] });
    expect(JSON.stringify(template.Resources.IamRoleLambdaExecution)).toContain('secret:dev/db-??????');
  });

  test('of a function under a condition is granted under that condition', async () => {
    await enforcingAccount(moto);
    const { template, path } = await packageOf({
      imports: [`optional:${imports[0]}`],
      stagebind: { mirror: true },
      functions: { api: {}, sometimes: { condition: 'C', environment: { DB_SECRET: { Ref: 'Secret' } } } },
      resources: {
        Conditions: { C: { 'Fn::Equals': [{ Ref: 'AWS::Region' }, 'eu-west-1'] } },
        Resources: { Secret: { ...generated(), Condition: 'C' } },
      },
    });
    expect((await run('cfn-lint', ['--template', path])).output).not.toMatch(/^E|W1001/m);
    expect(JSON.stringify(template.Resources.StagebindMirrorBucketPolicy)).toContain('FunctionsOnlyReadC');
  });

  test.each([
    [{}, 'is imported, but the placeholder ${DB_SECRET} is not set'],
    [{ DB_SECRET: '{{resolve:ssm:/arn}}' }, 'too late for a grant'],
  ])('stops packaging for a function with the variables %j', async (environment, message) => {
    await enforcingAccount(moto);
    const { code, output } = await framework(project({ imports: [imports[0]], functions: { api: { environment } } }), [
      'package',
    ]);
    expect([code, output]).toEqual([1, expect.stringContaining(message)]);
  });
});

test.each([false, true])(
  'with leastPrivilege and mirror: %s, a function gets only the imports of its configs',
  async (mirror) => {
    const account = await enforcingAccount(moto);
    await account.put('/platform/table/name', 'orders');
    await account.addSecret('rds!db-1', { username: 'admin', password: 'MASTER' });
    const artifacts = await packageOf({
      plugins: [ROLES_PLUGIN],
      stagebind: { leastPrivilege: true, mirror },
      imports: [
        'aws-secretsmanager:rds!db-1?prefix=app.database.',
        'aws-parameterstore:/platform/table/?prefix=app.table.',
      ],
      functions: {
        api: {},
        report: { stagebind: { configs: ['table'] }, environment: { READS: 'table' }, iamRoleStatements: [] },
      },
    });
    const stack = await deployCleanly(new Stack(account), artifacts);
    expect(stack.firstResults.ApiLambdaFunction.result.password).toBe('MASTER');
    expect(stack.firstResults.ReportLambdaFunction.result).toEqual({ name: 'orders' });
    expect((await stack.invoke('Report', { reads: 'database' })).error).toContain(
      "add database to the function's `configs`",
    );
    expect((await stack.invoke('Report', {}, { STAGEBIND_CONFIGS: '' })).error).toContain(
      'Secrets Manager denied access',
    );
  },
);

const extended = (Properties) => ({ resources: { extensions: { ApiLambdaFunction: { Properties } } } });
const KEYS = { Key: { Type: 'AWS::KMS::Key' }, Alias: { Type: 'AWS::KMS::Alias' } };

test.each([
  [extended({ Layers: [] }), 1, 'has lost the config layer'],
  [extended({ Environment: { Variables: { STAGEBIND_SSM_PATHS: '/other' } } }), 1, 'other variables in the template'],
  [extended({ Environment: { Variables: { APP_PORT: 'x' } } }), 0, 'than were checked: APP_PORT'],
  [{ Resources: KEYS, stagebind: { kmsKey: { Ref: 'Key' } } }, 1, 'write !GetAtt Key.Arn'],
  [{ Resources: KEYS, stagebind: { decryptKeys: [{ Ref: 'Alias' }] } }, 1, 'a grant on an alias'],
  [
    {
      stagebind: { mirror: true, kmsKey: { 'Fn::Sub': 'arn:${AWS::Partition}:kms:eu-west-1:${AWS::AccountId}:key/k' } },
    },
    1,
    'a key of eu-west-1',
  ],
  [
    {
      stagebind: { mirror: true, publisherRole: { 'Fn::Sub': 'arn:aws:iam::${AWS::AccountId}:role/a' } },
      functions: { api: { role: `arn:aws:iam::${ACCOUNT}:role/a` } },
    },
    1,
    "is also a function's role",
  ],
])('packaging %j exits with %i, and says: %s', async (options, expected, message) => {
  await enforcingAccount(moto);
  const { code, output } = await framework(project(options), ['package']);
  expect([code, output]).toEqual([expected, expect.stringContaining(message)]);
});

describe("another account's secret", () => {
  const roleArn = (name) => `arn:aws:iam::${ACCOUNT}:role/${name}`;

  async function setUp(stagebind) {
    const account = await enforcingAccount(moto);
    await account.put(`${PATH}app/table/name`, 'orders');
    account.addRole('publisher');
    const policy = sharedWith(roleArn('shop-IamRoleLambdaExecution'), roleArn('publisher'));
    const options = { owner: '111122223333', key: OTHER_KEY, policy };
    const arn = await account.addSecret('shared/db', { username: 'theirs', password: 'SHARED' }, options);
    const imports = [`aws-secretsmanager:${arn}?prefix=app.database.`];
    return {
      account,
      artifacts: await packageOf({ imports, stagebind: { mirror: true, decryptKeys: [OTHER_KEY], ...stagebind } }),
    };
  }

  test('is read with decryptKeys, by a publisher whose role that account has allowed', async () => {
    const { account, artifacts } = await setUp({ publisherRole: roleArn('publisher') });
    await lintTemplate(artifacts.path);
    const stack = await deployCleanly(new Stack(account), artifacts);
    expect(stack.firstResults.ApiLambdaFunction.result.password).toBe('SHARED');
    expect([...account.buckets.values()].map(({ key }) => key)).not.toContain(OTHER_KEY);
    await stack.remove();
    expect([account.denials, account.roles.get('publisher').policies.size]).toEqual([[], 0]);
  });

  test("is denied to the publisher's own role, which the failure names, and the stack rolls back", async () => {
    const { account, artifacts } = await setUp({});
    expect(await new Stack(account).deploy(artifacts)).toContain(
      `under the role ${roleArn('shop-StagebindMirrorRole')}`,
    );
    expect(account.buckets.size).toBe(0);
  });
});

describe('the publisher', () => {
  async function mirrored(prepare = () => {}) {
    const account = await enforcingAccount(moto);
    await account.put(`${PATH}app/table/name`, 'orders');
    const artifacts = await packageOf({ values: DATABASE, stagebind: { mirror: true } });
    prepare(account);
    return { account, artifacts, stack: await deployCleanly(new Stack(account), artifacts) };
  }

  test.each(['GET', 'PUT'])("outlasts a new bucket's 404s to a %s", async (method) => {
    let left = 8;
    const { account } = await mirrored((each) => {
      each.isSettling = (other) => other === method && left-- > 0;
    });
    expect(account.requests.filter((line) => /IamRoleLambdaExecution ssm:/.test(line))).toEqual([]);
  });

  test('serves a bulk edit with a few runs, and loses none of it', async () => {
    const { account, artifacts, stack } = await mirrored();
    const names = Array.from({ length: 12 }, (_, index) => `${PATH}extra/n${index}`);
    for (const name of [...names, `${PATH}app/table/name`]) await account.put(name, 'edited');
    const time = new Date().toISOString();
    const send = (name) => stack.invoke('StagebindMirrorPublisher', { source: 'aws.ssm', time, detail: { name } });
    const logs = (await Promise.all(names.map(send))).map(({ log }) => log);
    expect(logs.filter((log) => /mirror-(deferred|unchanged)/.test(log)).length).toBeGreaterThan(names.length / 2);
    expect((await stack.invoke('Api')).result.name).toBe('edited');

    // An event that comes late asks nothing of SSM.
    account.requests.length = 0;
    await send(names[0]);
    expect([account.requests.filter((line) => line.includes(' ssm:')), account.denials]).toEqual([[], []]);
    expect((await cli(artifacts.dir, 'history')).stdout).toMatch(/^Version 2.*\(latest\)/);
  });
});
