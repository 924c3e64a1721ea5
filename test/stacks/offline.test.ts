import { chmodSync, readdirSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect, test } from 'vitest';
import { background, eventually, freePort } from '../support/background.js';
import { folder, localSsm, schemaModule, writeFiles } from '../support/fixtures.js';
import { handlerWith, OSLS, schemaWith, service } from '../support/stack-tools.js';

const route = (name) => ({ handler: `src/${name}.run`, timeout: 29, events: [{ httpApi: `GET /${name}` }] });
const HANDLERS = {
  'src/cjs.js': handlerWith("const { app } = require('app-config');"),
  'src/esm.mjs': handlerWith("import { app } from 'app-config';"),
  'src/name.ts': handlerWith("import { app } from 'app-config';"),
  'src/path.ts': handlerWith("import { app } from '../config/schema';"),
  'config/local.env': 'APP_KEY=mine',
};

async function startOffline(dir, args, env) {
  const [httpPort, lambdaPort] = [await freePort(), await freePort()];
  const ports = ['--host', '127.0.0.1', '--httpPort', httpPort, '--lambdaPort', lambdaPort, '--noSponsor'];
  const server = background([OSLS, 'offline', ...args, ...ports.map(String)], { cwd: dir, env });
  await eventually(() => expect(server.output()).toContain('Server ready'));
  return { ...server, get: async (name) => (await fetch(`http://127.0.0.1:${httpPort}/${name}`)).json() };
}

test.each([
  ['worker threads', [], [], ['cjs', 'esm', 'path']],
  ['its own process', ['start', '--useInProcess'], [], ['cjs', 'esm', 'path']],
  ['worker threads, after serverless-esbuild', ['--reloadHandler'], ['serverless-esbuild'], ['name', 'path']],
])('in %s, edits take effect and an invalid one is outlasted', async (_, args, plugins, names) => {
  const functions = Object.fromEntries(names.map((name) => [name, route(name)]));
  const dir = service({ plugins: [...plugins, 'serverless-offline'], functions }, HANDLERS);
  const server = await startOffline(dir, args, { STAGEBIND_OFFLINE: 'true' });
  const allServe = (config) =>
    eventually(async () => {
      for (const name of names) expect(await server.get(name), server.output()).toEqual(config);
    });
  await allServe({ host: 'dev', key: 'mine' });

  writeFiles(dir, { 'config/application-dev.yml': 'app.host: [a]' });
  await server.prints('app.host: expected text, found a list');
  await allServe({ host: 'dev', key: 'mine' });

  writeFiles(dir, { 'config/application-dev.yml': 'app.host: edited' });
  await allServe({ host: 'edited', key: 'mine' });

  writeFiles(dir, { 'config/schema.ts': schemaWith('added: z.int().default(7)'), 'config/local.env': 'APP_KEY=other' });
  await allServe({ host: 'edited', key: 'other', added: 7 });
});

test("online, functions read the stage's SSM with provider.profile", async () => {
  const ssm = await localSsm({ parameters: { '/config/shop/prod/app/host': 'ssm' } });
  const dir = service(
    { plugins: ['serverless-offline'], provider: { profile: 'live' }, functions: { cjs: route('cjs') } },
    { ...HANDLERS, credentials: '[live]\naws_access_key_id=of-profile\naws_secret_access_key=x' },
  );
  const env = { AWS_ACCESS_KEY_ID: '', AWS_SHARED_CREDENTIALS_FILE: join(dir, 'credentials') };
  const server = await startOffline(dir, ['--stage', 'prod'], env);
  expect(await server.get('cjs')).toEqual({ host: 'ssm', key: 'mine' });
  expect(ssm.requests[0].headers.authorization).toContain('Credential=of-profile/');
  expect(server.output()).toContain('SSM /config/shop/prod/ in us-east-1');
});

// Tests have no Docker engine, so this checks what serverless-offline asks of one.
test('with Docker, each container is given the current layer, and local.env as variables', async () => {
  const bin = folder({
    docker:
      '#!/bin/sh\n[ "$1" = version ] && echo linux\n[ "$1" = create ] || exit 0\nprintf "%s\\n" "$@" > "$0.args"\nexit 1\n',
  });
  chmodSync(join(bin, 'docker'), 0o755);
  const dir = service({ plugins: ['serverless-offline'], functions: { cjs: route('cjs') } }, HANDLERS);
  const server = await startOffline(dir, ['--useDocker'], {
    STAGEBIND_OFFLINE: 'true',
    PATH: bin + delimiter + process.env.PATH,
  });
  const createContainer = async () => {
    await server.get('cjs');
    const args = readFileSync(join(bin, 'docker.args'), 'utf8').split('\n');
    const runtime = join(args.find((arg) => arg.includes(':/opt:')).split(':')[0], 'nodejs/node_modules/stagebind');
    return {
      args,
      layer: readdirSync(runtime)
        .map((name) => readFileSync(join(runtime, name), 'utf8'))
        .join(''),
    };
  };
  const first = await createContainer();
  expect([first.args.includes('APP_KEY=mine'), first.layer.includes('application-dev.yml')]).toEqual([true, true]);

  writeFiles(dir, { 'config/application-dev.yml': 'app.host: EDITED' });
  await server.prints('The config changed');
  expect((await createContainer()).layer.includes('EDITED')).toBe(true);
});

test.each([
  ['worker threads', []],
  ['its own process', ['start', '--useInProcess']],
])('in %s, variables are there as the handler loads, and follow an edit', async (_, args) => {
  const handler = `const body = JSON.stringify([process.env.MY_TABLE, process.env.MY_OWN]);
    exports.run = async () => ({ statusCode: 200, body });`;
  const dir = service(
    { plugins: ['serverless-offline'], provider: { environment: { MY_OWN: 'own' } }, functions: { cjs: route('cjs') } },
    {
      'src/cjs.js': handler,
      'config/schema.ts': schemaModule(
        'export const env = defineEnv(z.object({ MY_TABLE: z.string(), MY_OWN: z.string() }));',
      ),
      'config/application-dev.yml': 'MY_TABLE: ${MY_OWN}-first\nMY_OWN: file',
    },
  );
  const server = await startOffline(dir, args, { STAGEBIND_OFFLINE: 'true' });
  expect(await server.get('cjs'), server.output()).toEqual(['own-first', 'own']);
  writeFiles(dir, { 'config/application-dev.yml': 'MY_TABLE: edited' });
  await eventually(async () => expect(await server.get('cjs')).toEqual(['edited', 'own']));
  expect(server.output()).not.toContain('not-preloaded');
});
