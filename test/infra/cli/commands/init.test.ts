import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { cli } from '../../../support/cli.js';
import { folder, jsonOf } from '../../../support/fixtures.js';

async function init(files, args = '', below = '.') {
  const dir = join(folder(files), below);
  const result = await jsonOf(cli(dir, `init --json ${args}`.trim()));
  return { ...result, dir, read: (name) => readFileSync(join(dir, name), 'utf8') };
}

const shown = async (dir) => (await jsonOf(cli(dir, 'show --stage dev --offline --json'))).config.app;

test('an empty folder works straight after, and a second run changes nothing', async () => {
  const { dir, created } = await init({ 'package.json': '{"name": "@acme/my_shop"}' });
  expect(created).toHaveLength(8);
  expect(await shown(dir)).toMatchObject({ greeting: 'Hello from my-shop', logLevel: 'debug' });
  expect(await jsonOf(cli(dir, 'init --json'))).toMatchObject({ created: [], updated: [], todo: [] });
});

describe('serverless.yml', () => {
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
  ])('%j gains only the plugin entry, and existing files are kept', async (before, after) => {
    const { dir, read } = await init({ 'serverless.yml': before, 'config/application.yml': 'mine: 1' });
    expect([read('serverless.yml'), read('config/application.yml')]).toEqual([after, 'mine: 1']);
    expect(await shown(dir)).toEqual({ logLevel: 'info', timeout: 3000 });
  });

  const HEAD = 'service: a\nplugins: [stagebind/serverless]\n';
  test.each([
    ['', 'custom:\n  stagebind:\n    dir: etc\n'],
    ['custom:\n    a: 1 # note\n', 'custom:\n    stagebind:\n      dir: etc\n    a: 1 # note\n'],
    ['custom:\n  stagebind:\n    ttl: 1m\n', 'custom:\n  stagebind:\n    dir: etc\n    ttl: 1m\n'],
  ])('with %j, it gains the folder that --dir names', async (before, after) => {
    const { read, updated } = await init({ 'serverless.yml': HEAD + before }, '--dir etc');
    expect([read('serverless.yml'), updated]).toEqual([HEAD + after, ['serverless.yml']]);
  });

  test('a setting that cannot be added is left to the user', async () => {
    const { read, todo } = await init({ 'serverless.yml': `${HEAD}custom: {a: 1}` }, '--dir etc');
    expect(read('serverless.yml')).toBe(`${HEAD}custom: {a: 1}`);
    expect(todo).toEqual(['Set custom.stagebind.dir to "etc" in serverless.yml.']);
  });
});

describe('tsconfig.json', () => {
  const ENTRY = '"app-config": ["./config/schema.ts"]';
  test.each([
    ['{}', '{ "compilerOptions": {"paths":{"app-config":["./config/schema.ts"]}}}'],
    [
      '\ufeff// top\r\n{\r\n\t"compilerOptions": { // why\r\n\t\t"outDir": "a//b", /* "paths": {} */\r\n\t},\r\n}',
      `\ufeff// top\r\n{\r\n\t"compilerOptions": { // why\r\n\t\t"paths": {\r\n\t\t\t${ENTRY}\r\n\t\t},\r\n\t\t"outDir": "a//b", /* "paths": {} */\r\n\t},\r\n}`,
    ],
    [
      '{\n  "compilerOptions": {\n    "paths": {\n      "@/*": ["./src/*"]\n    }\n  }\n}\n',
      `{\n  "compilerOptions": {\n    "paths": {\n      ${ENTRY},\n      "@/*": ["./src/*"]\n    }\n  }\n}\n`,
    ],
    ['{"compilerOptions":{"paths":{"app-config":["x"]}}}', '{"compilerOptions":{"paths":{"app-config":["x"]}}}'],
  ])('%j gains the path and keeps every other byte', async (before, after) => {
    expect((await init({ 'tsconfig.json': before })).read('tsconfig.json')).toBe(after);
  });

  const json = JSON.stringify;
  const pathsAfter = async (...args) => JSON.parse((await init(...args)).read('tsconfig.json')).compilerOptions.paths;

  test('the path starts at baseUrl, also an inherited one', async () => {
    expect(
      await pathsAfter({
        'tsconfig.json': json({ extends: './etc/base' }),
        'etc/base.json': json({ compilerOptions: { baseUrl: '../src', paths: { '@/*': ['*'] } } }),
      }),
    ).toEqual({ 'app-config': ['../config/schema.ts'], '@/*': ['*'] });
  });

  test('inherited paths are repeated, and still lead to the same files', async () => {
    expect(
      await pathsAfter({
        'tsconfig.json': json({ extends: ['@acme/base', './etc/paths.json'] }),
        'node_modules/@acme/base/tsconfig.json': json({ compilerOptions: { paths: { old: ['./x'] } } }),
        'etc/paths.json': json({ compilerOptions: { paths: { '@/*': ['../src/*', '${configDir}/b/*'] } } }),
      }),
    ).toEqual({ 'app-config': ['./config/schema.ts'], '@/*': ['./src/*', '${configDir}/b/*'] });
  });

  test('in a monorepo, a new one extends the one that governed the folder', async () => {
    const files = { 'tsconfig.json': json({ compilerOptions: { paths: { lib: ['./lib'] } } }), 'shop/a.ts': '' };
    expect(JSON.parse((await init(files, '', 'shop')).read('tsconfig.json'))).toMatchObject({
      extends: '../tsconfig.json',
      compilerOptions: { paths: { 'app-config': ['./config/schema.ts'], lib: ['../lib'] } },
    });
  });

  test.each(['{ "extends": "not-installed" }', '{ "extends": "./tsconfig.json" }', '{ "a": ', ''])(
    '%j is left alone, and the user is told what to add',
    async (text) => {
      const { read, todo } = await init({ 'tsconfig.json': text });
      expect([read('tsconfig.json'), todo]).toEqual([
        text,
        [`Add ${ENTRY} to compilerOptions.paths in tsconfig.json.`],
      ]);
    },
  );

  test('a new schema goes inside rootDir, and every command finds it there', async () => {
    const { dir, created } = await init({ 'tsconfig.json': json({ compilerOptions: { rootDir: 'src' } }) });
    expect(created).toContain('src/app-config.ts');
    expect((await shown(dir)).logLevel).toBe('debug');
  });
});

test.each([
  ['a', '', 'a\nconfig/local.env\n.stagebind\n.serverless\n'],
  ['/.serverless/\r\n', '', '/.serverless/\r\nconfig/local.env\r\n.stagebind\r\n'],
  ['', '--dir #[x]', '\\#\\[x]/local.env\n.stagebind\n.serverless\n'],
])('a .gitignore of %j gains the lines that it lacks', async (before, args, after) => {
  expect((await init({ '.gitignore': before }, args)).read('.gitignore')).toBe(after);
});

test.each([
  { 'cdk.json': '{}' },
  { 'template.yaml': 'Transform: AWS::Serverless-2016-10-31' },
  { 'samconfig.toml': '' },
  { 'terraform/main.tf': '' },
  { 'infra/cdk.json': '{}' },
  { Dockerfile: '' },
])('a project with %j gets stagebind.yml, and nothing of Serverless', async (files) => {
  const { dir, read } = await init(files, '--service shop');
  expect(read('stagebind.yml')).toContain('service: "shop"\n');
  expect(['serverless.yml', 'functions'].filter((name) => existsSync(join(dir, name)))).toEqual([]);
  expect(read('.gitignore')).not.toContain('.serverless');
});

test('beside a serverless.ts that cannot be run yet, the files are made and the plugin is left to the user', async () => {
  const { created, todo } = await init({ 'serverless.ts': 'export default {};' });
  expect(created).toContain('config/schema.ts');
  expect(todo).toContain('Add stagebind/serverless to the plugins in serverless.ts.');
});

test('a made-up name for the service is pointed out', async () => {
  const { todo } = await init({ 'package.json': '{"name": "1"}' });
  expect(todo).toEqual([expect.stringContaining('named "service" for now')]);
});

test('--config stagebind.yml asks for that file in any folder', async () => {
  const { created } = await init({}, '--config stagebind.yml');
  expect([created.includes('stagebind.yml'), created.includes('serverless.yml')]).toEqual([true, false]);
});

test("SAM's region is copied, unless it has several", async () => {
  const toml = '[default.deploy.parameters]\nregion = "eu-north-1"\n';
  expect((await init({ 'samconfig.toml': toml })).read('stagebind.yml')).toContain('region: "eu-north-1"');
  const { read, todo } = await init({ 'samconfig.toml': `${toml}[prod.deploy.parameters]\nregion = "us-east-1"` });
  expect(read('stagebind.yml')).not.toContain('region');
  expect(todo).toEqual([expect.stringContaining('eu-north-1 and us-east-1')]);
});
