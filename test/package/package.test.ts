// The package as users get it: installed outside the checkout, from a tarball and from a git URL.
import { cpSync, existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, expect, test } from 'vitest';
import { folder, jsonOf, localSsm, node, ROOT, temporaryFolder, writeFiles } from '../support/fixtures.js';
import { osls } from '../support/serverless.js';
import { pack, succeed } from './installing.js';

let work;
const sources = {};
beforeAll(async () => {
  work = temporaryFolder();
  sources.tarball = await pack(work);

  // A repository of the working tree, so that uncommitted changes are tested too.
  const repository = join(work, 'repository');
  for (const file of (await succeed(ROOT, 'git', 'ls-files', '--cached', '--others', '--exclude-standard'))
    .trim()
    .split('\n')) {
    if (existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(repository, file));
  }
  const identity = ['-c', 'user.name=test', '-c', 'user.email=test@example.com'];
  for (const args of [['init'], ['add', '.'], [...identity, 'commit', '--message', 'Test']])
    await succeed(repository, 'git', ...args);
  sources.git = `git+${pathToFileURL(repository)}`;
  return () => rmSync(work, { recursive: true });
});

test('publint and attw find nothing', async () => {
  expect(await succeed(ROOT, 'npx', 'publint', 'run', '--strict', sources.tarball)).not.toMatch(/Errors|Warnings/);
  expect(await succeed(ROOT, 'npx', 'attw', sources.tarball)).toContain('No problems found');
});

test.each([
  ['tarball', 'module'],
  ['tarball', 'commonjs'],
  ['git', 'module'],
  ['git', 'commonjs'],
])('from the %s, in a %s project', async (source, type) => {
  const dir = folder({ 'package.json': JSON.stringify({ name: 'mine', type, private: true }) });
  await succeed(
    dir,
    'npm',
    'install',
    '--save-dev',
    '--prefer-offline',
    sources[source],
    '@middy/core@6',
    '@types/node@20',
  );
  await succeed(dir, 'npx', 'stagebind', 'init');
  const { config } = JSON.parse(await succeed(dir, 'npx', 'stagebind', 'invoke', '--stage', 'dev', '--offline'));
  expect(config.app.greeting).toBe('Hello from mine');

  await localSsm({ parameters: { '/config/mine/dev/app/name': 'SSM' } });
  expect((await jsonOf(osls(dir, 'invoke local -f config'))).config.app.greeting).toBe('Hello from SSM');

  const load = type === 'module' ? 'await import' : 'require';
  const entries = ['', '/handler', '/expression', '/middy', '/testing', '/serverless', '/zod'].map(
    (entry) => `${load}('stagebind${entry}')`,
  );
  writeFiles(dir, {
    'use.js': `const [{ loadEnvironment }] = [${entries}];\nloadEnvironment().then((environment) => console.log(environment.get('app.name')));`,
    'usage.ts': readFileSync(join(ROOT, 'test/support/typed-usage.ts')),
    'tsconfig.json': JSON.stringify({
      compilerOptions: { strict: true, declaration: true, noEmit: true, module: 'nodenext', types: ['node'] },
    }),
  });
  expect(await node(['--no-experimental-require-module', 'use.js'], { cwd: dir })).toMatchObject({
    code: 0,
    stdout: 'mine\n',
  });
  expect(await node([join(ROOT, 'node_modules/typescript/bin/tsc')], { cwd: dir })).toMatchObject({
    code: 0,
    output: '',
  });
});
