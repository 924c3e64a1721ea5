import { renameSync, rmSync, symlinkSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'vitest';
import { background, freePort } from '../support/background.js';
import { folder, ROOT, schemaModule, writeFiles } from '../support/fixtures.js';
import { linkPackages } from '../support/serverless.js';

const project = (files) =>
  linkPackages(
    folder({
      'serverless.yml': 'service: shop',
      'config/schema.ts': schemaModule("export const app = defineConfig('app', z.object({ host: z.string() }));"),
      'config/application.yml': 'app.host: first',
      'print.cjs': "require('app-config').app.get().then(({ host }) => console.log('host is', host));",
      ...files,
    }),
  );

async function watching(cwd, build = 'esm', command = ['node', 'print.cjs']) {
  const main = join(ROOT, `dist/${build}/infra/cli/main.js`);
  const args = ['--no-experimental-require-module', main, 'run', '--offline', '--watch', '--', ...command];
  const running = background(args, { cwd });
  await running.prints('host is first');
  return running;
}

test.each(['esm', 'cjs'])('the %s build sees a file come and go', async (build) => {
  const dir = project();
  const running = await watching(dir, build);
  writeFiles(dir, { 'config/application-dev.yml': 'app.host: second' });
  await running.prints('host is second');
  rmSync(join(dir, 'config/application-dev.yml'));
  await running.prints('host is first');
});

test('putting back an older file of the same size is an edit', async () => {
  const dir = project({ backup: 'app.host: older' });
  utimesSync(join(dir, 'backup'), 1000, 1000);
  const running = await watching(dir);
  renameSync(join(dir, 'backup'), join(dir, 'config/application.yml'));
  await running.prints('host is older');
});

test('an optional import is seen in a folder that is made, removed and made again', async () => {
  const dir = project({ 'config/application.yml': 'app.host: first\nstagebind.config.import: optional:../a/b/c.yml' });
  const running = await watching(dir);
  for (const host of ['made', 'again']) {
    writeFiles(dir, { 'a/b/c.yml': `app.host: ${host}` });
    await running.prints(`host is ${host}`);
    writeFiles(dir, { 'a/b/c.yml': 'app.host: edited' });
    await running.prints('host is edited');
    rmSync(join(dir, 'a'), { recursive: true });
    await running.prints('host is first');
  }
});

test('a newly imported file that is broken is watched until it is mended', async () => {
  const dir = project({ 'shared/team.yml': 'app.host: [' });
  const running = await watching(dir);
  writeFiles(dir, { 'config/application.yml': 'stagebind.config.import: ../shared/team.yml' });
  await running.prints('The last valid config stays in use');
  writeFiles(dir, { 'shared/team.yml': 'app.host: mended' });
  await running.prints('host is mended');
});

test('an edit is seen through a symbolic link', async () => {
  const dir = project({ 'shared/dev.yml': 'app.host: first' });
  symlinkSync(join(dir, 'shared/dev.yml'), join(dir, 'config/application-dev.yml'));
  const running = await watching(dir);
  writeFiles(dir, { 'shared/dev.yml': 'app.host: linked' });
  await running.prints('host is linked');
});

test('a file that leaves no code in the bundle is watched too', async () => {
  const dir = project({
    'config/schema.ts': schemaModule(`import { host } from '../lib/index';
      export const app = defineConfig('app', z.object({ host: z.string().default(host) }));`),
    'config/application.yml': '',
    'lib/index.ts': "export { host } from './first';",
    'lib/first.ts': "export const host = 'first';",
    'lib/second.ts': "export const host = 'second';",
  });
  const running = await watching(dir);
  writeFiles(dir, { 'lib/index.ts': "export { host } from './second';" });
  await running.prints('host is second');
});

test('a restart also ends what the command started', async () => {
  const dir = project({
    'server.cjs': `require('node:net').createServer().listen(${await freePort()}, '127.0.0.1', () => require('./print.cjs'));`,
  });
  const running = await watching(dir, 'esm', ['sh', '-c', 'node server.cjs; true']);
  writeFiles(dir, { 'config/application.yml': 'app.host: second' });
  await running.prints('host is second');
});
