import { join } from 'node:path';
import { App, Stack as CdkStack, Duration, Tags } from 'aws-cdk-lib';
import { Role } from 'aws-cdk-lib/aws-iam';
import { Key } from 'aws-cdk-lib/aws-kms';
import { Code, Function as LambdaFunction, Runtime } from 'aws-cdk-lib/aws-lambda';
import { Secret } from 'aws-cdk-lib/aws-secretsmanager';
import { StringParameter } from 'aws-cdk-lib/aws-ssm';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { StagebindConfig } from '../../../infra/cdk.js';
import { cli } from '../../support/cli.js';
import { folder, writeFiles } from '../../support/fixtures.js';
import { lintTemplate, startMoto } from '../../support/moto.js';
import { ACCOUNT, enforcingAccount, REGION } from './account.js';
import { configFiles, deployCleanly, HANDLER, PATH, sharedWith } from './project.js';
import { Stack } from './stack.js';

const DATABASE = 'app.database: {username: shop, password: FILE}';
const generateSecretString = { secretStringTemplate: '{"username":"made"}', generateStringKey: 'password' };

let moto;
beforeAll(async () => {
  moto = await startMoto();
});
afterAll(() => moto.close());

/** `build` gets the stack, and a way to make a function and to attach it. It gives the artifacts of each stack. */
function synth({ imports, values, props = () => ({}), name = 'shop' }, build = (_, attach) => attach('Api')) {
  const root = folder({ ...configFiles(imports, values), 'stagebind.yml': 'service: shop' });
  const app = new App({ outdir: folder() });
  const stack = new CdkStack(app, 'Shop', { stackName: name });
  const config = new StagebindConfig(stack, 'Config', { root, stage: 'dev', ...props(stack) });
  build(stack, (id, own = {}, options = {}) => {
    const common = { code: Code.fromInline(HANDLER), handler: 'index.handler', runtime: Runtime.NODEJS_24_X };
    const fn = new LambdaFunction(stack, id, { ...common, timeout: Duration.seconds(10), ...own });
    config.attach(fn, options);
    return fn;
  });
  const assembly = app.synth();
  const folderOf = (key) => join(assembly.directory, `asset.${key.replace('.zip', '')}`);
  const artifactsOf = (id) => {
    const { template, templateFullPath: path } = assembly.getStackArtifact(id);
    return { template, path, folderOf };
  };
  return { ...artifactsOf('Shop'), artifactsOf, root };
}

const firstResult = (stack, start) => Object.entries(stack.firstResults).find(([id]) => id.startsWith(start))[1].result;

test("the gate and the first publish wait for the stack's values, and a failed update rolls back", async () => {
  const account = await enforcingAccount(moto);
  const withPort = (port) =>
    synth(
      { imports: ['aws-secretsmanager:shop/db?prefix=app.database.'], props: () => ({ mirror: true }) },
      (stack, attach) => {
        attach('Api');
        new StringParameter(stack, 'Name', { parameterName: `${PATH}app/table/name`, stringValue: 'orders' });
        new StringParameter(stack, 'Port', { parameterName: `${PATH}app/database/port`, stringValue: port });
        new Secret(stack, 'Secret', { secretName: 'shop/db', generateSecretString });
        Tags.of(stack.node.root).add('team', 'shop');
      },
    );
  const first = withPort('1');
  await lintTemplate(first.path);
  const stack = await deployCleanly(new Stack(account), first);
  expect(firstResult(stack, 'Api')).toEqual({ name: 'orders', username: 'made', port: 1, password: 'GENERATED' });

  const tagged = Object.entries(first.template.Resources).filter(
    ([id, { Properties }]) => id.startsWith('StagebindMirror') && JSON.stringify(Properties.Tags)?.includes('team'),
  );
  expect(
    tagged
      .map(([id]) => id.slice('StagebindMirror12345678'.length))
      .sort()
      .join(' '),
  ).toBe('Bucket Changes Key Logs Publisher Role Schedule Url');

  expect(await stack.deploy(withPort('many'))).toContain('app.database.port: "many" is not an integer');
  expect((await stack.invoke('Api')).result.port).toBe(1);

  // Only the prop says that there is a mirror.
  writeFiles(first.root, { 'values.yml': 'app.database.username: pushed' });
  expect((await cli(first.root, 'push values.yml --yes')).stderr).toContain('Published version 2');
  await account.put(`${PATH}app/database/port`, '2');
  expect((await cli(first.root, 'check --stage dev')).stderr).toContain('is behind SSM');

  await stack.remove();
  expect([account.denials, account.buckets.size]).toEqual([[], 0]);
});

test('a value that is made from an attached function counts as set, since the gate cannot wait for it', async () => {
  const account = await enforcingAccount(moto);
  const artifacts = synth({ values: DATABASE, props: () => ({ mirror: true }) }, (stack, attach) => {
    const stringValue = attach('Api').functionName;
    new StringParameter(stack, 'Name', { parameterName: `${PATH}app/table/name`, stringValue });
  });
  const stack = new Stack(account);
  expect(await stack.deploy(artifacts)).toBeUndefined();
  expect((await stack.invoke('Api')).result.name).toMatch(/^shop-Api/);
});

test('a variable may name a secret of this stack or another, and the gate checks what it holds', async () => {
  const account = await enforcingAccount(moto);
  const imports = [
    'aws-secretsmanager:${DB_SECRET}?prefix=app.database.',
    'aws-parameterstore:${TABLE}?as=app.table.name',
  ];
  const withKey = (generateStringKey) =>
    synth(
      { imports, props: (stack) => ({ leastPrivilege: true, decryptKeys: new Key(stack, 'Key') }) },
      (stack, attach) => {
        const TABLE = new StringParameter(stack, 'Table', { stringValue: 'orders' }).parameterName;
        const recipe = { generateSecretString: { ...generateSecretString, generateStringKey } };
        const own = new Secret(stack, `Own${generateStringKey}`, {
          ...recipe,
          encryptionKey: stack.node.findChild('Key'),
        });
        const other = new Secret(new CdkStack(stack.node.root, 'Data'), 'Other', { generateSecretString });
        attach('Here', { environment: { TABLE, DB_SECRET: own.secretArn } });
        attach('There', { environment: { TABLE, DB_SECRET: other.secretArn } });
        attach('Report', { environment: { TABLE, READS: 'table' } }, { configs: ['table'] });
      },
    );
  const artifacts = withKey('password');
  await lintTemplate(artifacts.path);
  await new Stack(account, 'data').deploy(artifacts.artifactsOf('Data'));
  const stack = await deployCleanly(new Stack(account), artifacts);
  expect(['Here', 'There', 'Report'].map((name) => firstResult(stack, name).password)).toEqual([
    'GENERATED',
    'GENERATED',
    undefined,
  ]);
  expect(JSON.stringify(stack.propertiesOf('ReportStagebindAccess'))).not.toContain('secretsmanager');

  // Only the imported value changes here. A failure of that update would fail its rollback too.
  const [[name, arn]] = account.exports;
  account.exports.set(name, await account.addSecret('empty', {}));
  expect(await stack.deploy(artifacts)).toBeUndefined();
  account.exports.set(name, arn);
  await stack.deploy(artifacts);
  expect(await stack.deploy(withKey('pasword'))).toMatch(/app\.database\.password: required.*in function Here/s);
});

test("two stacks that share a role keep each other's grants", async () => {
  const account = await enforcingAccount(moto);
  const { arn } = account.addRole('shared');
  const stacks = [];
  for (const stage of ['prod', 'dev']) {
    await account.put(`/config/shop/${stage}/app/table/name`, stage);
    const options = { values: DATABASE, name: `shop-${stage}`, props: () => ({ stage }) };
    const artifacts = synth(options, (stack, attach) => attach('Api', { role: Role.fromRoleArn(stack, 'Role', arn) }));
    stacks.push(await deployCleanly(new Stack(account, stage), artifacts));
  }
  expect((await stacks[0].invoke('Api')).result.name).toBe('prod');
  await stacks[1].remove();
  expect((await stacks[0].invoke('Api')).result.name).toBe('prod');
});

test("another account's secret is denied to the gate's own role, and read with roles that it has allowed", async () => {
  const account = await enforcingAccount(moto);
  await account.put(`${PATH}app/table/name`, 'orders');
  const [api, gate, publisher] = ['api', 'gate', 'publisher'].map((name) => account.addRole(name).arn);
  const key = `arn:aws:kms:${REGION}:111122223333:key/theirs`;
  const options = { owner: '111122223333', key, policy: sharedWith(api, gate, publisher) };
  const arn = await account.addSecret('shared/db', { username: 'theirs', password: 'SHARED' }, options);
  const withProps = (props) =>
    synth(
      {
        imports: [`aws-secretsmanager:${arn}?prefix=app.database.`],
        props: (stack) => ({ decryptKeys: key, ...props(stack) }),
      },
      (stack, attach) => attach('Api', { role: Role.fromRoleArn(stack, 'Role', api) }),
    );

  const reason = await new Stack(account).deploy(withProps(() => ({})));
  expect(reason).toMatch(
    new RegExp(`the gate reads under the role arn:aws:iam::${ACCOUNT}:role/shop-ConfigGate.*gateRole`),
  );
  account.denials.length = 0;

  const given = withProps((stack) => ({
    mirror: true,
    gateRole: gate,
    publisherRole: Role.fromRoleArn(stack, 'P', publisher),
  }));
  await lintTemplate(given.path);
  expect(firstResult(await deployCleanly(new Stack(account), given), 'Api').password).toBe('SHARED');
});
