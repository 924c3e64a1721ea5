import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { App, Aspects, CfnParameter, Duration, Lazy, NestedStack, SecretValue, Stack, Stage } from 'aws-cdk-lib';
import { Annotations, Match, Template } from 'aws-cdk-lib/assertions';
import { LambdaRestApi } from 'aws-cdk-lib/aws-apigateway';
import { HttpApi } from 'aws-cdk-lib/aws-apigatewayv2';
import { HttpLambdaIntegration } from 'aws-cdk-lib/aws-apigatewayv2-integrations';
import { Vpc } from 'aws-cdk-lib/aws-ec2';
import { Role, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import { Alias, Key } from 'aws-cdk-lib/aws-kms';
import { Code, Function as LambdaFunction, Runtime } from 'aws-cdk-lib/aws-lambda';
import { StringParameter } from 'aws-cdk-lib/aws-ssm';
import { describe, expect, test } from 'vitest';
import { StagebindConfig } from '../../infra/cdk.js';
import { stackIn } from '../support/cdk.js';
import { folder, ROOT, schemaModule } from '../support/fixtures.js';
import { lintTemplate } from '../support/moto.js';

const FILES = {
  'config/schema.ts': schemaModule(`
export const database = defineConfig('app.database', z.object({ port: z.int(), password: secret() }));
export const mail = defineConfig('app.mail', z.object({ retries: z.int().default(1) }));`),
  'config/application.yml': 'app.database.port: 1',
  'config/application-prod.yml': 'app.database.port: 2',
};

function newFunction(scope, id, props = {}) {
  const code = Code.fromInline('exports.handler = () => {};');
  return new LambdaFunction(scope, id, {
    code,
    handler: 'index.handler',
    runtime: Runtime.NODEJS_24_X,
    timeout: Duration.seconds(10),
    ...props,
  });
}

/** An app with one stack, one config and one function, not yet attached. */
function start({ files = {}, props = {}, fn: functionProps = {}, env } = {}) {
  const root = folder({ ...FILES, ...files });
  const app = new App({ outdir: folder() });
  const stack = new Stack(app, 'shop', { env });
  const given = typeof props === 'function' ? props(stack) : props;
  const config = new StagebindConfig(stack, 'Config', { root, service: 'shop', stage: 'prod', ...given });
  const fn = newFunction(stack, 'Fn', functionProps);
  return { root, app, stack, config, fn, synth: (name = 'shop') => stackIn(app.synth().directory, name) };
}

const under = (path) => [`parameter${path}`, `parameter${path}/*`];
const checkedBy = (gate) => JSON.parse(gate.Deployment).consumers;
const warningsOf = (stack) =>
  Annotations.fromStack(stack)
    .findWarning('*', Match.stringLikeRegexp('stagebind'))
    .map(({ entry }) => entry.data)
    .join('\n');

test('only attached functions get the layer, their own grants and the gate', async () => {
  const { stack, config, fn, synth } = start({ props: { configFunction: { url: true } } });
  const other = newFunction(stack, 'Other');
  newFunction(stack, 'Plain');
  config.attach(fn, { configs: ['mail'] });
  config.attach(fn, { configs: ['database'] });
  config.attach(other);
  other.addEnvironment('STAGEBIND_SSM_PATHS', '/other/');
  other.addAlias('live');

  const { path, all, functionOf, grantsOf, gates } = synth();
  const [layer] = all('AWS::Lambda::LayerVersion');
  expect([layer.LayerName, layer.DeletionPolicy]).toEqual(['shop-prod-config', 'Retain']);
  expect([functionOf('Fn').Layers, functionOf('Plain').Layers]).toEqual([[{ Ref: layer.id }], undefined]);
  expect(grantsOf('Fn')).toEqual({ 'ssm:GetParametersByPath': under('/config/shop/prod') });
  expect(grantsOf('Other')).toEqual({ 'ssm:GetParametersByPath': under('/other') });
  expect(grantsOf('Plain')).toEqual({});
  expect(grantsOf('ConfigGate')['ssm:GetParametersByPath']).toEqual([
    ...under('/config/shop/prod'),
    ...under('/other'),
  ]);

  const [gate] = gates;
  expect(checkedBy(gate)).toEqual([
    { name: 'Config/ConfigFunction', environment: {} },
    { name: 'Fn', environment: {}, configs: ['mail', 'database'] },
    { name: 'Other', environment: { STAGEBIND_SSM_PATHS: '/other/' } },
  ]);
  const [parameter] = all('AWS::SSM::Parameter');
  for (const { DependsOn } of [functionOf('Fn'), functionOf('Other'), parameter]) expect(DependsOn).toContain(gate.id);
  expect(gate.DependsOn).toContain(all('AWS::IAM::Policy', 'ConfigGate')[0].id);
  expect(parameter.Name).toBe('/stagebind/shop/prod/layer-arn');
  expect(all('AWS::Lambda::Url')).toMatchObject([{ AuthType: 'AWS_IAM' }]);
  await lintTemplate(path);
});

test('an aspect can attach every function', () => {
  const { stack, config, synth } = start();
  newFunction(stack, 'Other');
  Aspects.of(stack).add({ visit: (node) => node instanceof LambdaFunction && config.attach(node) });
  expect(checkedBy(synth().gates[0]).map(({ name }) => name)).toEqual(['Fn', 'Other']);
});

describe('the gate at synth', () => {
  test('fails on a variable that is added after attach(), even by an aspect or an override', () => {
    const { app, stack, config, fn } = start();
    const [second, third] = ['Second', 'Third'].map((id) => newFunction(stack, id));
    for (const each of [fn, second, third]) config.attach(each);
    fn.addEnvironment('APP_DATABASE_PORT', Lazy.string({ produce: () => 'one' }));
    Aspects.of(app).add({ visit: (node) => node === second && second.addEnvironment('APP_DATABASE_PORT', 'two') });
    third.node.defaultChild.addPropertyOverride('Environment.Variables.APP_DATABASE_PORT', 'three');
    expect(() => app.synth()).toThrow(/3 problems in stage prod.*"one".*function Fn.*"two".*Second.*"three".*Third/s);
  });

  test('attach() does not ask for a lazy value before it is ready', () => {
    let port = 'not yet';
    const { config, fn, synth } = start({
      fn: { environment: { APP_DATABASE_PORT: Lazy.string({ produce: () => port }) } },
    });
    config.attach(fn);
    port = '7';
    expect(synth().functionOf('Fn').Environment.Variables).toEqual({ APP_DATABASE_PORT: '7' });
  });

  test("fails on another stage's layer that was added by hand", () => {
    const { root, app, stack, config, fn } = start();
    config.attach(fn);
    fn.addLayers(new StagebindConfig(stack, 'Dev', { root, service: 'shop', stage: 'dev' }).layer);
    expect(() => app.synth()).toThrow('has the layer of shop/Dev');
  });

  test('a variable that changes after the check fails synth', () => {
    const { app, stack, config, fn } = start();
    config.attach(fn);
    Aspects.of(new CfnParameter(stack, 'Later')).add({ visit: () => fn.addEnvironment('APP_DATABASE_PORT', 'x') });
    expect(() => app.synth()).toThrow('changed after they were checked');
  });

  test('a token counts as set, and its reference stays out of the gate', () => {
    const { app, stack, config, fn, synth } = start({ props: { ssm: false } });
    config.attach(fn);
    fn.addEnvironment('APP_DATABASE_PORT', new CfnParameter(stack, 'Port').valueAsString);
    fn.addEnvironment('APP_DATABASE_PASSWORD', SecretValue.secretsManager('db').unsafeUnwrap());
    fn.addEnvironment('APP_MAIL_RETRIES', newFunction(new Stack(app, 'other'), 'Fn').functionName);
    const { gates, grantsOf } = synth();
    expect(Object.values(checkedBy(gates[0])[0].environment)).toEqual([{}, {}, {}]);
    expect(grantsOf('Fn')).toEqual({});
  });

  test('without SSM, a missing value fails the functions that use it', () => {
    const { app, stack, config, fn } = start({ props: { ssm: false } });
    config.attach(fn);
    config.attach(newFunction(stack, 'Mail'), { configs: ['mail'] });
    expect(() => app.synth()).toThrow(/app.database.password.*in function Fn$/ms);
  });

  test('fails on a wrong file, also with no function attached', () => {
    const { app } = start({ files: { 'config/application-prod.yml': 'app.database.port: x' } });
    expect(() => app.synth()).toThrow(/app.database.port.*application-prod.yml:1/s);
  });
});

describe('the gate at deploy', () => {
  const synthWith = (options) => {
    const { config, fn, synth } = start(options);
    config.attach(fn);
    return synth();
  };

  test('an unchanged app gives an unchanged template, and any change gives a new gate', () => {
    const first = synthWith({});
    expect(synthWith({}).Resources).toEqual(first.Resources);
    const changed = [
      { files: { 'config/application-prod.yml': 'app.database.port: 3' } },
      { fn: { code: Code.fromInline('// new') } },
      { fn: { environment: { APP_DATABASE_PORT: '4' } } },
    ].map(synthWith);
    expect(new Set([first, ...changed].map(({ gates }) => gates[0].id)).size).toBe(4);
  });

  test('`always` gives a new gate at every synth, and `off` none', () => {
    const [one, two, off] = ['always', 'always', 'off'].map((gate) => synthWith({ props: { gate } }));
    expect(one.gates[0].id).not.toBe(two.gates[0].id);
    expect(one.functionOf('Fn').Layers).toEqual(two.functionOf('Fn').Layers);
    expect([off.gates, off.functionOf('ConfigGate')]).toEqual([[], undefined]);
  });
});

test('two stages with mirrors share a stack, but not a function', async () => {
  const props = (stack) => ({ mirror: true, kmsKey: new Key(stack, 'Key') });
  const { root, stack, config, fn, synth } = start({ props, env: { account: '111122223333', region: 'eu-west-1' } });
  const dev = new StagebindConfig(stack, 'Dev', { root, service: 'shop', stage: 'dev', mirror: true });
  config.attach(fn);
  config.attach(newFunction(stack, 'Own', { environment: { STAGEBIND_SSM_PATHS: '/own/' } }));
  dev.attach(newFunction(stack, 'Second'));
  expect(() => dev.attach(fn)).toThrow('has the layer of shop/Config, and cannot have that of shop/Dev too');
  expect(() => dev.attach(newFunction(new NestedStack(stack, 'Nested'), 'Fn'))).toThrow('has a mirror');

  const { path, all, functionOf, grantsOf, layoutOf } = synth();
  const mirrorOf = (name) => functionOf(name).Environment.Variables.STAGEBIND_MIRROR?.['Fn::Sub'];
  expect(['Fn', 'Second'].map(mirrorOf).sort()).toEqual(
    all('AWS::S3::Bucket')
      .map(({ id }) => `s3://\${${id}}/parameters.json`)
      .sort(),
  );
  expect([mirrorOf('Own'), grantsOf('Own')['s3:GetObject']]).toEqual([undefined, undefined]);
  expect(functionOf('Fn').DependsOn).toContainEqual(expect.stringMatching(/Published$/));
  expect(grantsOf('Fn')['s3:GetObject']).toContainEqual(expect.stringMatching(/parameters.json$/));
  expect(grantsOf('Fn')['kms:Decrypt']).toContainEqual({ 'Fn::GetAtt': [all('AWS::KMS::Key', 'Key')[0].id, 'Arn'] });
  expect(existsSync(join(layoutOf('StagebindMirror').task, 'deployment.json'))).toBe(true);
  // This fails on a circle of dependencies.
  Template.fromStack(stack);
  await lintTemplate(path);
});

test('a function in another stack gets a layer and a gate there, with no export', () => {
  const { app, config, synth } = start({ props: { configFunction: true } });
  const other = new Stack(new Stage(app, 'Stage'), 'other');
  config.attach(newFunction(other, 'Fn'));
  const template = Template.fromStack(other);
  template.resourceCountIs('Custom::StagebindGate', 1);
  template.resourceCountIs('AWS::Lambda::Function', 2);
  template.resourceCountIs('AWS::SSM::Parameter', 0);
  const [layer] = Object.values(template.findResources('AWS::Lambda::LayerVersion'));
  expect(layer.Properties.Content.S3Key).toBe(synth().all('AWS::Lambda::LayerVersion')[0].Content.S3Key);
});

test('a shared role gets one policy, and one that cannot be changed gets a warning', () => {
  const { stack, config, synth } = start();
  const role = new Role(stack, 'Shared', { assumedBy: new ServicePrincipal('lambda.amazonaws.com') });
  const fixed = Role.fromRoleArn(stack, 'Fixed', 'arn:aws:iam::111122223333:role/fixed', { mutable: false });
  for (const id of ['A', 'B']) config.attach(newFunction(stack, id, { role }));
  config.attach(newFunction(stack, 'Locked', { role: fixed }));
  expect(synth().grantsOf('B')).toEqual({ 'ssm:GetParametersByPath': under('/config/shop/prod') });
  expect(warningsOf(stack)).toMatch(/cannot change this role.*ssm:GetParametersByPath/s);
});

test('settings come from stagebind.yml, and a prop that commands would not know draws a warning', () => {
  const files = { 'stagebind.yml': 'service: store\nregion: eu-west-1\nssm: {paths: ["/${service}/${stage}/"]}' };
  const { stack, config, fn, synth } = start({
    files,
    props: { service: undefined, envPrefix: 'SHOP' },
    env: { region: 'us-east-2' },
  });
  config.attach(fn);
  expect(synth().grantsOf('Fn')).toEqual({ 'ssm:GetParametersByPath': under('/store/prod') });
  expect(warningsOf(stack)).toContain('envPrefix: is "SHOP" here, but commands such as push take none from');
  expect(warningsOf(stack)).toContain('region: is us-east-2 in this stack, but commands such as push take eu-west-1');
});

test('a CDK that no longer shows the properties of a resource fails the synth', () => {
  const { config, fn, app } = start();
  config.attach(fn);
  fn.node.defaultChild._toCloudFormation = () => ({ resources: {} });
  expect(() => app.synth()).toThrow('aws-cdk-lib: does not show the properties of shop/Fn');
});

test('a function that bundles stagebind and was not attached draws a warning', () => {
  const { stack } = start();
  const code = Code.fromAsset(folder({ 'index.js': readFileSync(join(ROOT, 'dist/cjs/lib/runtime/shared.js')) }));
  newFunction(stack, 'Forgotten', { code });
  Annotations.fromStack(stack).hasWarning('/shop/Forgotten', Match.stringLikeRegexp('Pass it to attach'));
  Annotations.fromStack(stack).hasNoWarning('/shop/Fn', Match.stringLikeRegexp('stagebind'));
});

describe("a function's code", () => {
  const files = { 'config/local.env': 'APP_DATABASE_PASSWORD=MARKER', 'prod.env': 'A=b' };
  function zipping(exclude, more = {}) {
    const started = start({ files: { ...files, ...more }, props: { stage: 'dev', gate: 'off' } });
    started.config.attach(newFunction(started.stack, 'Whole', { code: Code.fromAsset(started.root, { exclude }) }));
    return started;
  }

  test('may not hold local.env', () => {
    expect(() => zipping([]).app.synth()).toThrow('config/local.env: goes into the code of Whole');
  });

  test('may not hold a config that would hide the layer', () => {
    const { app } = zipping(['local.env'], { 'dist/node_modules/stagebind/index.cjs': '' });
    expect(() => app.synth()).toThrow('would be served in place of the layer');
  });

  test.each(['config/local.env~', 'prod.env.bak', '#local.env#', 'local.env copy', 'config/application-prod.yml~'])(
    'draws a warning for the copy %s',
    (name) => {
      expect(warningsOf(zipping(['local.env'], { [name]: 'A=b' }).stack)).toContain(`${name}: goes into the code`);
    },
  );

  test("draws warnings for a .env file and for another stage's file", () => {
    expect(warningsOf(zipping(['local.env']).stack)).toMatch(
      /prod.env: goes.*application-prod.yml: goes.*another stage/s,
    );
  });
});

test('every way to the config function over HTTP needs an authorizer', () => {
  const { app, stack, config, fn } = start({ props: { configFunction: { url: true }, gate: 'off' } });
  const handler = config.configFunction;
  handler.addAlias('live').addFunctionUrl({ authType: 'NONE' });
  new LambdaRestApi(stack, 'Rest', { handler, proxy: false }).root.addMethod('GET');
  new HttpApi(stack, 'Http', { defaultIntegration: new HttpLambdaIntegration('Config', handler) });
  new LambdaRestApi(stack, 'Guarded', { handler, defaultMethodOptions: { authorizationType: 'AWS_IAM' } });
  fn.addFunctionUrl({ authType: 'NONE' });
  expect(() => app.synth()).toThrow(/3 problems.*Aliaslive.*would make the config public.*shop.Rest.*shop.Http/s);
});

test('a function that cannot use the layer is refused', () => {
  const { stack, config } = start();
  const attach = (id, runtime) => () => config.attach(newFunction(stack, id, { runtime }));
  expect(attach('Python', Runtime.PYTHON_3_13)).toThrow('is not a Node.js function');
  expect(attach('Old', Runtime.NODEJS_18_X)).toThrow('needs nodejs20.x or later');
  expect(() => config.attach(LambdaFunction.fromFunctionName(stack, 'Imported', 'x'))).toThrow('this app defines');
});

test.each([
  [(stack) => ({ stage: new CfnParameter(stack, 'Stage').valueAsString }), 'stage: goes into the layer'],
  [(stack) => ({ ssm: { paths: [`/${stack.account}/`] } }), 'ssm: goes into the layer'],
  [{ stage: undefined }, 'stage: must be set'],
  [{ service: undefined }, 'service: is not set'],
  [{ tll: '1m' }, 'tll'],
  [{ knownStages: ['dev', 'prod'], stage: 'prd' }, 'did you mean prod?'],
])('wrong props fail at once (%#)', (props, message) => {
  expect(() => start({ props })).toThrow(message);
});

describe('the preload', () => {
  const OPTION = '--import=/opt/nodejs/node_modules/stagebind/preload.mjs';

  test("is added to each attached function's other options, unless it opts out", async () => {
    const { stack, config, fn, synth } = start({ props: { preload: true } });
    const [late, out] = [newFunction(stack, 'Late'), newFunction(stack, 'Out')];
    config.attach(fn, { configs: ['mail'] });
    config.attach(late);
    config.attach(out, { preload: false });
    fn.addEnvironment('NODE_OPTIONS', '--enable-source-maps');
    late.addEnvironment('NODE_OPTIONS', new CfnParameter(stack, 'Options').valueAsString);

    const { path, functionOf } = synth();
    expect(['Fn', 'Late', 'Out', 'ConfigGate'].map((name) => functionOf(name).Environment?.Variables)).toEqual([
      { NODE_OPTIONS: `${OPTION} --enable-source-maps`, STAGEBIND_CONFIGS: 'mail' },
      { NODE_OPTIONS: { 'Fn::Join': [' ', [OPTION, { Ref: 'Options' }]] } },
      { STAGEBIND_PRELOAD: 'false' },
      undefined,
    ]);
    await lintTemplate(path);
  });

  test.each([true, false])('warns of a function that was given only the layer (preload: %s)', (preload) => {
    const { stack, config, fn, synth } = start({ props: { preload, mirror: true } });
    config.attach(fn);
    newFunction(stack, 'Alone').addLayers(config.layer);
    synth();
    expect(warningsOf(stack).match(/will not be preloaded/g) ?? []).toHaveLength(preload ? 1 : 0);
  });

  test("checks the configs that a function's own variable lists", () => {
    const { config, fn, synth } = start({ props: { preload: true } });
    config.attach(fn);
    fn.addEnvironment('STAGEBIND_CONFIGS', 'mial');
    expect(synth).toThrow('no config is named "mial"');
  });

  test('needs no setting with defineEnv, and cannot be overridden away', () => {
    const files = {
      'config/schema.ts': schemaModule('export const env = defineEnv(z.object({ A: z.int().default(1) }));'),
    };
    const plain = start({ files });
    plain.config.attach(plain.fn);
    expect(plain.synth().functionOf('Fn').Environment.Variables).toEqual({ NODE_OPTIONS: OPTION });

    const { config, fn, synth } = start({ files });
    config.attach(fn);
    fn.node.defaultChild.addPropertyOverride('Environment.Variables.NODE_OPTIONS', '--enable-source-maps');
    expect(synth).toThrow('would not be preloaded');
  });
});

describe('keys', () => {
  const OTHER_REGION = 'arn:aws:kms:eu-west-1:111122223333:key/k';
  const mirrored = (props, env) => {
    const started = start({ props: { mirror: true, ...props }, env });
    started.config.attach(started.fn);
    return started;
  };

  test.each([
    ['an imported alias', (stack) => Alias.fromAliasName(stack, 'A', 'alias/mine')],
    ['its ARN', (stack) => Alias.fromAliasName(stack, 'A', 'alias/mine').keyArn],
    ["the ARN of the stack's own", (stack) => new Key(stack, 'Key').addAlias('mine').keyArn],
    ['text', () => 'alias/mine'],
  ])('%s is refused', (_, keyOf) => {
    for (const name of ['kmsKey', 'decryptKeys'])
      expect(() => start({ props: (stack) => ({ [name]: [keyOf(stack)] }) })).toThrow('a grant on an alias');
  });

  test("a key's id as a token is refused", () => {
    expect(() => start({ props: (stack) => ({ kmsKey: new Key(stack, 'Key').keyId }) })).toThrow(
      'a grant needs its ARN',
    );
  });

  test("the mirror's key must be of the stack's region, at synth or else by a rule of the template", async () => {
    const env = { region: 'us-east-1', account: '123456789012' };
    expect(mirrored({ kmsKey: OTHER_REGION }, env).synth).toThrow('move it to the setting `decryptKeys`');
    expect(mirrored({ decryptKeys: OTHER_REGION }, env).synth().all('AWS::KMS::Key')).toHaveLength(1);
    expect(warningsOf(mirrored({ kmsKey: OTHER_REGION }, { ...env, region: 'eu-west-1' }).stack)).toContain(
      'belongs to account',
    );

    const { path } = mirrored({ kmsKey: OTHER_REGION }).synth();
    await lintTemplate(path);
    const rules = Object.values(JSON.parse(readFileSync(path, 'utf8')).Rules);
    expect(rules[0].Assertions[0].Assert).toEqual({ 'Fn::Equals': [{ Ref: 'AWS::Region' }, 'eu-west-1'] });
  });
});

test("CDK's default timeout, and a VPC function's secrets with the mirror, draw warnings", () => {
  const files = { 'config/application-prod.yml': 'stagebind.config.import: aws-secretsmanager:db' };
  const { stack, config, fn } = start({ files, props: { mirror: true }, fn: { timeout: undefined } });
  config.attach(fn);
  config.attach(newFunction(stack, 'Inside', { vpc: new Vpc(stack, 'Vpc') }));
  expect(warningsOf(stack)).toMatch(
    /ends the function after 3 s.*in function Fn.*Secrets Manager itself.*in function Inside/s,
  );
});

test("a parameter that holds the URL of the functions' API makes no circle", async () => {
  const { stack, config, fn, synth } = start({ props: { mirror: true } });
  config.attach(fn);
  const stringValue = new LambdaRestApi(stack, 'Api', { handler: fn }).url;
  new StringParameter(stack, 'Url', { parameterName: '/config/shop/prod/app/url', stringValue });
  const { path, gates } = synth();
  await lintTemplate(path);
  expect(JSON.parse(gates[0].Deployment).stackValues).toMatchObject([{ name: '/config/shop/prod/app/url' }]);
});

test("the publisher cannot have a function's role", () => {
  const role = (stack) =>
    stack.node.tryFindChild('Role') ??
    new Role(stack, 'Role', { assumedBy: new ServicePrincipal('lambda.amazonaws.com') });
  const { stack, config, synth } = start({ props: (each) => ({ mirror: true, publisherRole: role(each) }) });
  config.attach(newFunction(stack, 'Sharing', { role: role(stack) }));
  expect(synth).toThrow("is also a function's role");
});
