import { readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { CreateSecretCommand, SecretsManagerClient } from '@aws-sdk/client-secrets-manager';
import { PutParameterCommand, SSMClient } from '@aws-sdk/client-ssm';
import { unzipSync } from 'fflate';
import { afterAll, beforeAll, beforeEach, describe, expect, test, vi } from 'vitest';
import { cliProcess, folder, jsonOf, node, ROOT, run, schemaModule, writeFiles } from '../support/fixtures.js';
import { startMoto } from '../support/moto.js';
import { linkPackages } from '../support/serverless.js';
import { OSLS } from '../support/stack-tools.js';

let moto;
beforeAll(async () => {
  moto = await startMoto();
});
afterAll(() => moto.close());
beforeEach(async () => {
  await moto.reset();
  for (const [name, value] of Object.entries(moto.env)) vi.stubEnv(name, value);
});

const put = (Name, Value, Type = 'String', rest = {}) =>
  new SSMClient({}).send(new PutParameterCommand({ Name, Value, Type, ...rest }));

/** A service whose serverless.yml ends in this text. The links stand above it, so that osls does not zip this checkout. */
function serviceWith(yaml, files = {}) {
  const start = 'service: shop\npackage: { excludeDevDependencies: false }\n';
  return writeFiles(join(linkPackages(folder(), 'osls'), 'shop'), {
    ...(yaml && { 'serverless.yml': start + yaml }),
    'handler.js': 'const atLoad = { ...process.env };\nexports.run = async () => atLoad;\n',
    ...files,
  });
}

const providerWith = (environment, rest = '') =>
  `provider:\n  name: aws\n  runtime: nodejs22.x\n  environment:${environment.replace(/\n/g, '\n    ')}\n${rest}`;
const API = 'functions:\n  api:\n    handler: handler.run\n';
const adopt = (dir, flags = '--stages dev,prod --yes', env = {}) => cliProcess(dir, `adopt ${flags}`, env);
const planOf = async (dir, stages = 'dev,prod', env = {}) => {
  const plan = await jsonOf(adopt(dir, `--stages ${stages} --yes --json`, env));
  const stays = Object.fromEntries(plan.stays.map(({ name, why }) => [name, why]));
  return { ...plan, stays, moved: plan.moves.map(({ name }) => name) };
};
const read = (dir, name) => readFileSync(join(dir, name), 'utf8');
const filesIn = (dir) =>
  Object.fromEntries(
    readdirSync(dir, { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile())
      .map((entry) => [join(entry.parentPath, entry.name), read(entry.parentPath, entry.name)]),
  );

/** Packages the service, and gives what each handler finds in process.env as it loads. This shares nothing with the proof. */
async function seenIn(dir, stage, shell = {}) {
  const out = join(folder(), 'package');
  const { code, output } = await node([OSLS, 'package', '--stage', stage, '--package', out], { cwd: dir, env: shell });
  expect(code, output).toBe(0);
  const template = read(out, 'cloudformation-template-update-stack.json');
  const hasLayer = readdirSync(out).includes('stagebind-layer.zip');
  const opt = folder(hasLayer ? unzipSync(readFileSync(join(out, 'stagebind-layer.zip'))) : {});
  const seen = {};
  for (const [id, { Type, Properties }] of Object.entries(JSON.parse(template).Resources)) {
    if (Type !== 'AWS::Lambda::Function') continue;
    const texts = Object.entries(Properties.Environment?.Variables ?? {}).map(([name, value]) => [
      name,
      typeof value === 'object' ? JSON.stringify(value) : String(value).replace('=/opt/', `=${opt}/`),
    ]);
    const script = "require('./handler').run().then((env) => console.log(JSON.stringify(env)))";
    const env = { AWS_LAMBDA_FUNCTION_NAME: id, ...Object.fromEntries(texts) };
    const variables = Object.entries(await jsonOf(node(['-e', script], { cwd: dir, env })));
    const isNew = ([name, text]) => process.env[name] !== text && !/^(NODE_OPTIONS|STAGEBIND_.*)$/.test(name);
    seen[id] = Object.fromEntries(variables.filter(isNew));
  }
  return { seen, template };
}

/** Adopts, and checks from outside that both stages' handlers see what they saw. */
async function adoptedAlike(dir, shell = {}) {
  const inBoth = async () => [await seenIn(dir, 'dev', shell), await seenIn(dir, 'prod', shell)];
  const before = await inBoth();
  const plan = await planOf(dir, 'dev,prod', shell);
  const after = await inBoth();
  expect(after.map(({ seen }) => seen)).toEqual(before.map(({ seen }) => seen));
  return { ...plan, templates: after.map(({ template }) => template).join() };
}

const EVERYDAY = `useDotenv: true
params:
  default: { level: debug }
  prod: { level: error }
custom:
  sizes: { dev: 1, prod: 50 }
  db: \${ssm:/aws/reference/secretsmanager/\${sls:stage}/db}
provider:
  name: aws
  runtime: nodejs22.x
  stage: \${opt:stage, 'dev'}
  environment:
    # About the tables.
    TABLE: \${self:service}-orders-\${self:provider.stage}  # the main one
    STAGE: \${sls:stage}
    QUEUE: !Ref Queue

    ZIP: '01234'
    VERSION: "1.10"
    EMPTY: ''
    JSON: '{"a": [1, "b"], "c": null}'
    COLOUR: '#fff # no comment'
    TEMPLATE: 'Hello \${name} and \\\${self:service}'
    NO: 'no'
    LINES: |
      one
        two
    POOL: \${self:custom.sizes.\${sls:stage}}
    TRACING: true
    LOG_LEVEL: \${param:level}
    HOME_REGION: in-\${aws:region}
    HOST: \${ssm:/shop/\${sls:stage}/host}
    MOTD: \${ssm:/shop/motd, 'welcome'}
    STRIPE: \${ssm:/shop/\${sls:stage}/stripe}
    DB_PASSWORD: \${self:custom.db.password}
    DATABASE_URL: postgres://\${self:custom.db.user}:\${self:custom.db.password}@\${ssm:/shop/\${sls:stage}/host}/shop
    SITE: \${env:SITE}
    MAIL_TOKEN: \${env:MAIL_TOKEN}
    CACHE_URL: \${env:CACHE_URL}
    DEPLOY_KEY: \${env:DEPLOY_KEY}
    BUILD: \${env:BUILD, 'local'}
    BUCKET: files-\${sls:stage}
    TZ: Europe/Paris
    DD_SITE: datadoghq.eu
  memorySize: 256
functions:
  api:
    handler: handler.run
  worker:
    handler: handler.run
    environment: { POOL: 2, OWN: mine }
resources:
  Resources:
    Queue: { Type: 'AWS::SQS::Queue' }
    Bucket:
      Type: AWS::S3::Bucket
      Properties: { BucketName: '\${self:provider.environment.BUCKET}' }
`;

test('an everyday service moves over, and its handlers see what they saw', async () => {
  for (const stage of ['dev', 'prod']) {
    await put(`/shop/${stage}/host`, `${stage}.example`);
    await put(`/shop/${stage}/stripe`, `MARKER-\${${stage}}`, 'SecureString');
    const SecretString = JSON.stringify({ user: 'shop', password: `MARKER${stage}` });
    await new SecretsManagerClient({}).send(new CreateSecretCommand({ Name: `${stage}/db`, SecretString }));
  }
  const dotenv = (stage) => `SITE=https://${stage}.shop\nMAIL_TOKEN=MARKER\nCACHE_URL=redis://me:MARKER@cache\n`;
  const dir = serviceWith(EVERYDAY, {
    '.env.dev': dotenv('dev'),
    '.env.prod': dotenv('prod'),
    'lib/mail.js':
      "// process.env.IN_COMMENT\nconst { OWN,\n  FROM = 'a, b' } = process.env;\nuse(process.env.TABLE, process.env['REPLY_TO']);",
  });
  const shell = { DEPLOY_KEY: 'MARKER' };

  const untouched = filesIn(dir);
  const dry = await adopt(dir, '--stages dev,prod --dry-run', shell);
  expect([dry.code, filesIn(dir)], dry.output).toEqual([0, untouched]);
  expect(dry.stdout).toContain('npx stagebind set MAIL_TOKEN --stage prod');
  expect(await adopt(dir, '--stages dev,prod', shell)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('--yes'),
  });

  const { stays, unset, templates } = await adoptedAlike(dir, shell);
  expect(stays).toEqual({
    QUEUE: 'only CloudFormation knows its value',
    MAIL_TOKEN: 'it is a secret, from .env.dev and .env.prod',
    CACHE_URL: 'it is a secret, from .env.dev and .env.prod',
    DEPLOY_KEY: 'it is a secret, from the shell',
    BUILD: 'the shell of whoever deploys decides it, by BUILD',
    BUCKET: 'another part of the file refers to it',
    TZ: 'Lambda sets or reads it before the preload',
    DD_SITE: 'an extension or a tracer reads it before the preload',
  });
  expect(unset).toEqual([
    { name: 'REPLY_TO', places: ['lib/mail.js:4'] },
    { name: 'FROM', places: ['lib/mail.js:3'] },
  ]);
  expect(templates).not.toMatch(/MARKER(-|dev|prod)/);
  expect(dry.output + JSON.stringify(filesIn(join(dir, 'config')))).not.toContain('MARKER');
  expect(read(dir, 'config/application.yml')).toMatch(/^TABLE: shop-orders-\$\{stage}$/m);
  expect(read(dir, 'config/application.yml')).toContain('aws-parameterstore:/shop/${stage}/stripe?as=STRIPE');
  expect(read(dir, 'config/application-prod.yml')).toBe(
    '# Values for prod.\nPOOL: 50\nLOG_LEVEL: error\nSITE: https://prod.shop\n',
  );
  expect(read(dir, 'config/schema.ts')).toMatch(
    /ZIP: z\.string.*POOL: z\.int.*TRACING: z\.boolean.*STRIPE: secret.*MAIL_TOKEN: secret/s,
  );
  expect(read(dir, 'serverless.yml')).toContain(
    '  environment:\n    # About the tables.\n    # the main one (TABLE)\n    QUEUE: !Ref Queue\n\n    MAIL_TOKEN',
  );

  const adopted = filesIn(dir);
  const again = await adopt(dir, undefined, shell);
  expect([again.code, again.stderr, filesIn(dir)]).toEqual([0, expect.stringContaining('nothing to change'), adopted]);
  const check = await cliProcess(dir, 'check', shell);
  expect([check.code, check.stdout], check.output).toEqual([0, expect.stringMatching(/dev: ok.*\nprod: ok/)]);
  const other = await cliProcess(dir, 'show --stage pr-12 --offline', shell);
  expect([other.code, other.stderr]).toEqual([1, expect.stringContaining('LOG_LEVEL: required')]);
});

describe('a stage that was not named', () => {
  const shown = (dir) => cliProcess(dir, 'show --stage pr-12 --json');

  test('gets the shared values, with its own name in them', async () => {
    const dir = serviceWith(providerWith('\nTABLE: t-${sls:stage}\nTIER: a', API));
    await planOf(dir, 'prod');
    expect((await jsonOf(shown(dir))).config.env).toEqual({ TABLE: 't-pr-12', TIER: 'a' });
    expect(read(dir, 'serverless.yml')).not.toContain('environment');
  });

  const HOST = '\nHOST: ${self:custom.hosts.${sls:stage}}';
  test.each([
    ['prod', HOST, '{ prod: a }', 'HOST: required'],
    ['dev,prod', HOST, '{ dev: a, prod: a, pr-12: b }', 'HOST: required'],
    ['dev,prod', "\nHOST: ${self:custom.hosts.${sls:stage}, 'a'}", '{ pr-12: b }', 'HOST: required'],
    ['dev,prod', '\nHOST: ${self:custom.hosts.${sls:stage}, null}', '{ prod: a, pr-12: b }', 'is not a known stage'],
    ['dev,prod', HOST, '{ dev: a, prod: a }', '"HOST": "a"'],
  ])('after %s with %j and the map %s, gets: %s', async (stages, environment, hosts, outcome) => {
    const dir = serviceWith(providerWith(environment, `${API}custom:\n  hosts: ${hosts}\n`));
    await planOf(dir, stages);
    expect((await shown(dir)).output).toContain(outcome);
  });
});

test('a value that would differ is named, and nothing changes', async () => {
  await put('/config/shop/prod/TIER', 'MARKER');
  const dir = serviceWith(providerWith('\nTIER: a', API));
  const untouched = filesIn(dir);
  const { code, output } = await adopt(dir);
  expect([code, filesIn(dir)]).toEqual([1, untouched]);
  expect(output).toContain('TIER: would differ in stage prod, for function api');
  expect(output).not.toContain('MARKER');
});

test('a script that reads a variable stops the move', async () => {
  const dir = serviceWith(providerWith('\nA: a', `${API}custom:\n  copy: \${file(read.js):a}\n  now: 1\n`), {
    'read.js':
      "exports.a = async (sls) => (await sls.resolveConfigurationProperty(['provider', 'environment', 'A'])) ?? 'none';",
  });
  expect(await adopt(dir)).toMatchObject({ code: 1, stderr: expect.stringContaining('custom: would differ') });
});

test("what another config reads, a .env file's namesake and a secret that one stage lacks all stay", async () => {
  await put('/prod/key', 'MARKER', 'SecureString');
  const environment = "\nAPP_HOST: a\nTABLE: t\nONLY: ${ssm:/${sls:stage}/key, 'none'}\nPLAIN: p";
  const dir = serviceWith(`useDotenv: true\n${providerWith(environment, API)}`, {
    '.env': 'TABLE=mine',
    'config/schema.ts': schemaModule(
      "export const app = defineConfig('app', z.object({ host: z.string().default('localhost') }));",
    ),
  });
  const { moved, stays } = await adoptedAlike(dir);
  expect([moved, Object.keys(stays)]).toEqual([['PLAIN'], ['APP_HOST', 'TABLE', 'ONLY']]);
});

test('a parameter of another region is imported from there', async () => {
  await new SSMClient({ region: 'eu-west-1' }).send(
    new PutParameterCommand({ Name: '/far/host', Value: 'far', Type: 'String' }),
  );
  const { moved } = await adoptedAlike(serviceWith(providerWith('\nHOST: ${ssm(eu-west-1):/far/host}', API)));
  expect(moved).toEqual(['HOST']);
});

test('a map that comes whole from a file is left with the lines that stay', async () => {
  const dir = serviceWith(providerWith(' ${file(env.yml):${sls:stage}}', API), {
    'env.yml': 'dev: {A: 1, ONLY_DEV: x, BLANK: "", API_KEY: MARKER, TZ: UTC}\nprod: {A: two, API_KEY: MARKER}',
  });
  const { moved } = await adoptedAlike(dir);
  expect(moved).toEqual(['A', 'ONLY_DEV', 'BLANK']);
  expect(read(dir, 'serverless.yml')).toContain('    TZ: "${file(env.yml):${sls:stage}.TZ, null}"\n');
});

test('what a function without the layer needs stays, and the plugin is told to pass it over', async () => {
  const layers = [1, 2, 3, 4, 5].map((each) => `'arn:aws:lambda:us-east-1:123456789012:layer:a:${each}'`);
  const functions = `${API}  full: { handler: handler.run, layers: [${layers}], environment: { OWN: x } }\n`;
  const dir = serviceWith(providerWith('\nOWN: a\nNEEDED: b', functions));
  const { moved, stays } = await adoptedAlike(dir);
  expect([moved, stays]).toEqual([
    ['OWN'],
    { NEEDED: 'function full has no room for a layer, and so would not get it' },
  ]);
});

test('a variable STAGE that is not the stage does not leak into ${stage}', async () => {
  const { moved } = await adoptedAlike(
    serviceWith(providerWith('\nSTAGE: app-${sls:stage}\nTABLE: t-${sls:stage}', API)),
  );
  expect(moved).toEqual(['STAGE', 'TABLE']);
});

test("a parameter's own key is granted, and one behind an alias is asked for", async () => {
  const KeyId = 'arn:aws:kms:us-east-1:123456789012:key/own';
  await put('/a', 'MARKER', 'SecureString', { KeyId });
  await put('/b', 'MARKER', 'SecureString', { KeyId: 'alias/mine' });
  const { stays, templates } = await adoptedAlike(serviceWith(providerWith('\nA: ${ssm:/a}\nB: ${ssm:/b}', API)));
  expect([stays.B, templates]).toEqual([expect.stringContaining('decryptKeys'), expect.stringContaining(KeyId)]);
});

test('a function in a VPC does not come to need SSM unless a value is imported', async () => {
  const inVpc = `${API}    vpc: { subnetIds: [a], securityGroupIds: [b] }\n`;
  const plain = serviceWith(providerWith('\nA: a', inVpc));
  await planOf(plain);
  expect(read(plain, 'serverless.yml')).toContain('ssm: false');
  await put('/a', 'a');
  const { warnings } = await planOf(serviceWith(providerWith('\nA: ${ssm:/a}', inVpc)));
  expect(warnings).toMatchObject([{ message: expect.stringContaining('unless it can read SSM') }]);
});

test('after init, which points to it, the starter config stays beside the variables', async () => {
  const dir = serviceWith(providerWith('\nA: a', API));
  expect((await cliProcess(dir, 'init')).stderr).toContain('stagebind adopt');
  await adoptedAlike(dir);
  expect(Object.keys((await jsonOf(cliProcess(dir, 'show --json'))).config)).toEqual(['app', 'env']);
});

test("a config folder of the project's own is left alone", async () => {
  const own = { 'config/schema.js': 'exports.type = "graphql";', 'config/application.json': '{"A": "theirs"}' };
  const dir = serviceWith(providerWith('\nA: a', API), own);
  const { created } = await adoptedAlike(dir);
  expect([created.includes('stage-config/schema.ts'), readdirSync(join(dir, 'config')).length]).toEqual([true, 2]);
});

test('for a serverless.ts the edit is printed, and what the script works out stays', async () => {
  const script = `export default {
  service: 'shop',
  provider: { name: 'aws', runtime: 'nodejs22.x', environment: {
    TABLE: 't-\${sls:stage}',
    FROM_SHELL: process.env.FROM_SHELL ?? 'none',
  } },
  functions: { api: { handler: 'handler.run' } },
};`;
  const dir = serviceWith(undefined, { 'serverless.ts': script });
  symlinkSync(join(ROOT, 'node_modules/tsx'), join(dir, '../node_modules/tsx'));
  const { moved, stays, todo } = await planOf(dir, 'dev,prod', { FROM_SHELL: 'MARKER' });
  expect([moved, stays, read(dir, 'serverless.ts')]).toEqual([
    ['TABLE'],
    { FROM_SHELL: 'the script works it out' },
    script,
  ]);
  expect(todo).toEqual([
    expect.stringContaining('Add stagebind/serverless'),
    expect.stringMatching(/remove .* TABLE\.$/),
  ]);
  expect((await planOf(dir)).updated).toEqual([]);
});

test('any other project starts from its .env files, and a secret is then stored with the command that was printed', async () => {
  const dir = serviceWith(undefined, {
    '.env': 'ZIP=01234\nHOST=localhost\nPRICE="$5 or ${more}"\nAPI_KEY=MARKER-dev\nAWS_PROFILE=me\n',
    '.env.prod': 'HOST=db.example\nAPI_KEY=MARKER-prod\n',
  });
  const { moved, stays, created } = await planOf(dir);
  expect([moved, Object.keys(stays)]).toEqual([
    ['ZIP', 'HOST', 'PRICE'],
    ['API_KEY', 'AWS_PROFILE'],
  ]);
  expect([created.includes('stagebind.yml'), read(dir, 'stagebind.yml')]).toEqual([
    true,
    expect.stringContaining('"shop"'),
  ]);
  expect((await planOf(dir)).updated).toEqual([]);

  const bin = join(ROOT, 'dist/esm/infra/cli/main.js');
  const stored = await run('sh', ['-c', `echo 'MARKER \${x}' | node "$0" set API_KEY --stage prod --yes`, bin], {
    cwd: dir,
  });
  expect([stored.code, stored.output]).toEqual([0, expect.not.stringContaining('MARKER')]);
  const { stdout } = await cliProcess(dir, 'run --stage prod -- printenv ZIP HOST PRICE API_KEY');
  expect(stdout).toBe('01234\ndb.example\n$5 or ${more}\nMARKER ${x}\n');
});
