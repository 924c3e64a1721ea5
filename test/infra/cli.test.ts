import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import Ajv from 'ajv';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { cli } from '../support/cli.js';
import { folder, jsonOf, localSsm, run, schemaModule } from '../support/fixtures.js';

const PROJECT = {
  'serverless.yml': `
service: \${self:custom.name}
provider:
  name: aws
  stage: \${opt:stage, 'dev'}
  environment:
    APP_LABEL: \${self:service}-\${sls:stage}
    APP_QUEUE: !Ref Queue
custom: \${file(./custom.yml):\${sls:stage}, file(custom.yml):any}`,
  'custom.yml': 'any: {name: shop}',
  'config/schema.ts': schemaModule(`export const app = defineConfig('app', z.object({
    host: z.string().describe('Where | <b>it</b> runs'), url: z.string(), label: z.string().optional(), maxSize: z.int().min(1).default(10),
    level: z.enum(['INFO', 'DEBUG']).optional(), nodes: z.array(z.object({ port: z.int() })), password: secret(), timeout: duration().default('1s'),
  }));`),
  'config/application.yml':
    'app:\n  host: localhost\n  url: ${app.host}:${PORT_NUMBER:80}\n  nodes: [{port: 1}, {port: 2}]\n',
  'config/application-dev.yml': 'app:\n  password: MARKER-dev\n  max-sise: 1\n',
  'config/application-prod.yml': 'app:\n  host: prod\n  nodes: [{port: 3}]\n',
};
const withSsm = () =>
  localSsm({ parameters: { '/config/shop/prod/app/password': { value: 'MARKER-prod', type: 'SecureString' } } });

test('every command has help', async () => {
  for (const command of ['init', 'check', 'show', 'explain', 'diff', 'schema', 'build', 'invoke', 'push', 'pull']) {
    expect(await cli(folder(), `${command} --help`)).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('--json'),
    });
  }
});

test.each([
  'nope',
  'show --nope',
  'explain',
  'diff dev',
  'show --set x',
  'show --stage ../x',
  'show',
  'pull --service s --offline',
])('`%s` exits with 2', async (args) => {
  expect(await cli(folder(), args)).toMatchObject({ code: 2, stdout: '', stderr: expect.stringContaining('error') });
});

describe('check', () => {
  test('checks every stage, and warns of unread keys and of secrets in files', async () => {
    await withSsm();
    const { code, stdout, stderr } = await cli(folder(PROJECT), 'check');
    expect([code, stdout]).toEqual([0, 'dev: ok, 2 warnings\nprod: ok\n']);
    expect(stderr).toContain(
      'app.max-sise: no schema reads this key\n    at application-dev.yml:3:3\n    did you mean app.max-size?',
    );
    expect(stderr).toContain('app.password: is a secret, but its value sits in a file');
    expect(stderr).not.toContain('MARKER');
  });

  test('fails on a missing secret, but offline only warns of it', async () => {
    await localSsm();
    const dir = folder(PROJECT);
    const live = await cli(dir, 'check --stage prod --json');
    expect([live.code, JSON.parse(live.stdout).stages[0].issues[0].code]).toEqual([1, 'missing']);
    expect((await jsonOf(cli(dir, 'check --stage prod --offline --json'))).stages[0].warnings).toMatchObject([
      { code: 'unchecked' },
    ]);
    expect((await cli(dir, 'check --stage prod --offline --set app.max-size=0')).code).toBe(1);
  });

  test('warns when an untracked file would be deployed', async () => {
    const dir = folder({
      ...PROJECT,
      '.gitignore': 'application-me.yml',
      'config/application-me.yml': 'app.host: mine',
    });
    await run('git', ['init'], { cwd: dir });
    expect((await cli(dir, 'check --stage dev --profiles me --offline')).stderr).toContain(
      'config/application-me.yml: git ignores this file',
    );
  });
});

test('show prints values with origins, without colour or secrets', async () => {
  await withSsm();
  const dir = folder(PROJECT);
  const { stdout } = await cli(dir, 'show --stage prod --set app.level=debug', { APP_MAX_SIZE: '3', FORCE_COLOR: '1' });
  expect(stdout.replace(/ +/g, ' ')).toBe(`app.host "prod" application-prod.yml:2:9
app.url "prod:80" application.yml:3:8
app.label "shop-prod" variable APP_LABEL
app.max-size 3 variable APP_MAX_SIZE
app.level "DEBUG" overrides
app.nodes[0].port 3 application-prod.yml:3:18
app.password [secret] SSM /config/shop/prod/app/password
app.timeout 1000 schema default
`);
  expect((await jsonOf(cli(dir, 'show --json'))).config.app.password).toBe('[secret]');
});

test('explain gives the winner, what it shadows and its placeholders, even where the config is invalid', async () => {
  const dir = folder(PROJECT);
  const explain = async (args) => (await cli(dir, `explain ${args} --offline`)).stdout;
  expect(await explain('app.url --stage prod')).toBe(`app.url = "prod:80"
  from application.yml:3:8
  written "\${app.host}:\${PORT_NUMBER:80}"
  \${app.host} = "prod" from application-prod.yml:2:9
  \${PORT_NUMBER} is not set, so its default applies
`);
  expect(await explain('app.nodes --stage prod')).toContain(
    'app.nodes[0].port = "3"\n  from application-prod.yml:3:18\n  shadows "1"',
  );
  expect(await explain('app.nodes[1].port --stage prod')).toContain('app.nodes[1].port is not set\n  shadows "2"');
  expect(await explain('app.maxSize')).toBe('app.max-size = "10"\n  from schema default\n');
  expect(await explain('APP_MAX_SIZE')).toBe('app.max-size = "10"\n  from schema default\n');
  expect(await explain('app --json')).not.toContain('MARKER');
  expect(await cli(dir, 'explain app.hots --offline')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('did you mean app.host?'),
  });
});

test('diff lists what differs, secrets masked', async () => {
  await withSsm();
  const dir = folder(PROJECT);
  const { differences } = await jsonOf(cli(dir, 'diff dev prod --json'));
  expect(differences.map(({ name, from, to }) => [name, from?.value, to?.value])).toEqual([
    ['app.host', 'localhost', 'prod'],
    ['app.url', 'localhost:80', 'prod:80'],
    ['app.label', 'shop-dev', 'shop-prod'],
    ['app.nodes[0].port', 1, 3],
    ['app.nodes[1].port', 2, undefined],
    ['app.password', '[secret]', '[secret]'],
  ]);
  expect((await cli(dir, 'diff dev prod')).stdout).toMatch(/app\.password +\[secret] +\[secret]/);
});

test('invoke runs the config function on the built layer', async () => {
  const ssm = await withSsm();
  const dir = folder(PROJECT);
  expect(await jsonOf(cli(dir, 'invoke app --stage prod --explain --set app.host=set'))).toMatchObject({
    stage: 'prod',
    config: { app: { url: 'set:80', password: '[secret]' } },
    origins: { 'app.host': 'overrides' },
  });
  expect((await jsonOf(cli(dir, 'invoke --stage prod --reveal'))).config.app.password).toBe('MARKER-prod');
  ssm.inject({ kind: 'denied' });
  expect(await cli(dir, 'invoke --stage prod')).toMatchObject({
    code: 1,
    stdout: '',
    stderr: expect.stringContaining('ssm:GetParametersByPath'),
  });
});

describe('schema', () => {
  test('the JSON Schema accepts partial files and placeholders, and catches wrong values', async () => {
    const accepts = new Ajv({ strict: false }).compile(await jsonOf(cli(folder(PROJECT), 'schema')));
    const files = [
      PROJECT['config/application.yml'],
      'app: {max-size: "${N}", level: debug, timeout: 5s}',
      'app: {max-size: 0}',
      'app: {level: loud}',
      'app: {nodes: [{port: x}]}',
    ];
    expect(files.map((text) => accepts(parse(text)))).toEqual([true, true, false, false, false]);
  });

  test('the Markdown reference keeps descriptions as text', async () => {
    const { stdout } = await cli(folder(PROJECT), 'schema --markdown');
    expect(stdout).toContain(
      '| `app.host` | string | required | Where \\| &lt;b&gt;it&lt;/b&gt; runs | `APP_HOST` | `/config/shop/<stage>/app/host` |',
    );
    expect(stdout).toContain('| `app.max-size` | integer | `10` |  | `APP_MAX_SIZE` |');
    expect(stdout).toContain('`APP_NODES_0_PORT` | `/config/shop/<stage>/app/nodes/0/port` |');
  });
});

describe('init', () => {
  test('an empty folder can be invoked straight after, and a second run changes nothing', async () => {
    const dir = folder({ 'package.json': '{"name": "@acme/my_shop"}' });
    expect((await jsonOf(cli(dir, 'init --json'))).created).toHaveLength(6);
    expect((await jsonOf(cli(dir, 'invoke --stage dev --offline'))).config.app).toMatchObject({
      greeting: 'Hello from my-shop',
      logLevel: 'debug',
    });
    expect(await jsonOf(cli(dir, 'init --json'))).toMatchObject({ created: [], updated: [] });
  });

  test.each([
    ['service: a # note', 'service: a # note\n\nplugins:\n  - stagebind/serverless\n'],
    [
      'service: a\r\nplugins:\r\n    - other # note\r\n',
      'service: a\r\nplugins:\r\n    - stagebind/serverless\r\n    - other # note\r\n',
    ],
    [
      'service: a\nplugins: [other]\nx: !GetAtt [A, B]\n',
      'service: a\nplugins: ["stagebind/serverless", other]\nx: !GetAtt [A, B]\n',
    ],
    ['plugins:\nservice: a\n', 'plugins: [stagebind/serverless]\nservice: a\n'],
  ])('adds only the plugin entry to %j, and keeps existing files', async (before, after) => {
    const dir = folder({ 'serverless.yml': before, 'config/application.yml': 'mine: 1' });
    await jsonOf(cli(dir, 'init --json'));
    expect(['serverless.yml', 'config/application.yml'].map((name) => readFileSync(join(dir, name), 'utf8'))).toEqual([
      after,
      'mine: 1',
    ]);
    expect((await cli(dir, 'invoke --stage dev --offline')).code).toBe(0);
  });
});

test.each([
  [{ 'config/schema.ts': 'export const = 1' }, 'config/schema.ts:1:14'],
  [{ 'config/schema.ts': 'export const a = 1' }, 'has no configs'],
  [{ 'config/schema.ts': 'throw new Error("boom")' }, 'threw as it loaded: boom'],
  [{ 'config/application.yml': 'a: [' }, 'application.yml:1'],
  [{ 'serverless.yml': 'service: a\ncustom: {stagebind: {dri: x}}' }, 'dri'],
  [{ 'serverless.yml': 'service: ${file(x.js):name}' }, 'pass --service'],
])('%j is reported without a stack', async (files, message) => {
  const { code, stderr } = await cli(folder({ ...PROJECT, ...files }), 'show --offline');
  expect([code, stderr]).toEqual([1, expect.stringContaining(message)]);
  expect(stderr).not.toContain('.js:');
});
