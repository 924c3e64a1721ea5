import { readFileSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { unzipSync } from 'fflate';
import { beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { NODE_24 } from '../../scripts/install-node-24.mjs';
import { senderOf } from '../lib/remote/both-transports.js';
import { folder, jsonOf, localSsm, ROOT, run, schemaModule, temporaryFolder, writeFiles } from '../support/fixtures.js';
import { linkPackages, osls, packaged } from '../support/serverless.js';
import { startTlsFront } from '../support/tls-front.mjs';
import { startInstance } from './runtime-api.js';

const CONSUMERS = {
  'serverless.yml': `
service: shop
provider: {name: aws, runtime: nodejs24.x}
plugins: [stagebind/serverless]
custom: {stagebind: {compileCache: ${JSON.stringify(NODE_24)}}}
package: {excludeDevDependencies: false}
functions: {esm: {handler: esm.handler}, eager: {handler: eager.handler}, primed: {handler: primed.handler}, early: {handler: early.handler}, traced: {handler: traced.handler}}`,
  'config/schema.ts': schemaModule(
    "export const database = defineConfig('app.database', z.object({ user: z.string(), password: secret() }));",
  ),
  'esm.mjs': "import { database } from 'app-config';\nexport const handler = () => database.get();",
  'eager.mjs':
    "import { database } from 'app-config';\nconst config = await database.get();\nexport const handler = async () => config;",
  'primed.mjs':
    "import { database } from 'app-config';\nawait database.get();\nexport const handler = () => database.get();",
  // Says which modules had loaded before its first call.
  'early.cjs': `const { database } = require('app-config');
    exports.handler = async () => ({ loaded: [...Object.keys(require.cache), ...process.moduleLoadList].join(), user: (await database.get()).user });`,
  // Watches Node's client as a tracer does, though only after the layer has warmed up.
  'traced.cjs': `const { database } = require('app-config');
    const https = require('node:https');
    const [{ request }, hosts] = [https, []];
    https.request = (target, ...rest) => (hosts.push(target.hostname ?? target.host), request(target, ...rest));
    exports.handler = async () => ({ user: (await database.get()).user, hosts });`,
};

let work;
beforeAll(async () => {
  work = linkPackages(temporaryFolder());
  for (const [name, dir] of [
    ['shop', ROOT],
    ['consumers', writeFiles(join(work, 'service'), CONSUMERS)],
  ]) {
    const { code, output } = await osls(dir, `package --stage prod --package ${join(work, name)}`);
    expect(code, output).toBe(0);
  }
  return () => rmSync(work, { recursive: true });
});

/** Lays out the zips that the template names for a function as Lambda does: /var/task and /opt. */
function start(packageName, functionName, env) {
  const importsLayer = packageName === 'consumers';
  const { functionOf, layer } = packaged(join(work, packageName));
  const { Code, Handler, Environment } = functionOf(functionName);
  const root = folder();
  const unpack = (dir, { S3Key }) =>
    writeFiles(join(root, dir), unzipSync(readFileSync(join(work, packageName, S3Key.split('/').at(-1)))));
  const [task, opt] = [unpack('var/task', Code), unpack('opt', layer.Properties.Content)];
  // Lambda's own build of Node searches NODE_PATH for `import`. Stock Node does not, but it does search parent folders.
  if (importsLayer) symlinkSync(join(opt, 'nodejs/node_modules'), join(root, 'node_modules'));
  return startInstance({ task, opt, handler: Handler, env: { ...Environment?.Variables, ...env } });
}

const PATH = '/config/shop/prod/app/database/';
const seeded = () =>
  localSsm({ parameters: { [`${PATH}user`]: 'one', [`${PATH}password`]: { value: 'MARKER', type: 'SecureString' } } });

describe.each(['sdk', 'lean'])('with the %s transport', (transport) => {
  const variables = (ssm, rest = {}) => ({ ...ssm.env, STAGEBIND_SSM_TRANSPORT: transport, ...rest });

  test('a CommonJS consumer reads SSM on its cold invoke, and not on a warm one', async () => {
    const ssm = await seeded();
    const instance = await start('shop', 'Checkout', variables(ssm));
    expect(ssm.requests).toHaveLength(0);
    const cold = await instance.invoke();
    expect(cold.response).toEqual({
      url: 'postgres://db.prod.shop.example:5432/shop',
      password: '[secret]',
      currency: 'EUR',
      carriers: ['standard', 'express'],
    });
    expect([await instance.invoke(), ssm.requests.length]).toEqual([cold, 1]);
  });

  test('an ESM consumer picks up a change, outlasts an outage, and recovers', async () => {
    const ssm = await seeded();
    const instance = await start(
      'consumers',
      'Esm',
      variables(ssm, { STAGEBIND_TTL: '100ms', STAGEBIND_TIMEOUT: '2s' }),
    );
    const userAfter = async (change) => {
      change();
      await sleep(300);
      return (await instance.invoke()).response.user;
    };
    expect(await userAfter(() => {})).toBe('one');
    expect(await userAfter(() => ssm.put(`${PATH}user`, 'two'))).toBe('two');
    expect(await userAfter(() => ssm.inject({ kind: 'hang' }))).toBe('two');
    await vi.waitFor(() => expect(instance.logs()).toContain('stagebind.refresh-failed'));
    ssm.heal();
    expect(await userAfter(() => ssm.put(`${PATH}user`, 'three'))).toBe('three');
    expect(instance.logs()).not.toContain('MARKER');
  });

  test('init loads the transport, and sends nothing', async () => {
    const ssm = await seeded();
    const instance = await start('consumers', 'Early', variables(ssm));
    expect(ssm.requests).toHaveLength(0);
    const module = transport === 'sdk' ? 'ssm-sdk.cjs' : 'NativeModule https';
    expect((await instance.invoke()).response).toEqual({ loaded: expect.stringContaining(module), user: 'one' });

    const cold = await start('consumers', 'Early', variables(ssm, { STAGEBIND_WARM_UP: 'false' }));
    expect((await cold.invoke()).response.loaded).not.toContain(module);
  });

  test('config awaited at the top level is loaded during init, and the first call sends nothing', async () => {
    const ssm = await seeded();
    const instance = await start('consumers', 'Primed', variables(ssm));
    expect(ssm.requests).toHaveLength(1);
    expect([(await instance.invoke()).response.user, ssm.requests.length]).toEqual(['one', 1]);
  });

  describe('with provisioned concurrency, where init comes long before the first call', () => {
    const PROVISIONED = { AWS_LAMBDA_INITIALIZATION_TYPE: 'provisioned-concurrency', STAGEBIND_TTL: '200ms' };

    async function firstCallAfter(change, functionName = 'Primed') {
      const ssm = await seeded();
      const instance = await start('consumers', functionName, variables(ssm, PROVISIONED));
      instance.freeze();
      // Past the TTL, and past the time for which the server keeps an idle connection.
      await sleep(6500);
      change(ssm);
      return (await instance.invoke()).response.user;
    }

    test('get() in the handler gives the current values, and a constant keeps those of init', async () => {
      const change = (ssm) => ssm.put(`${PATH}user`, 'two');
      expect(await firstCallAfter(change)).toBe('two');
      expect(await firstCallAfter(change, 'Eager')).toBe('one');
    });

    test('the values of init are served if SSM is down by then', async () => {
      expect(await firstCallAfter((ssm) => ssm.inject({ kind: 'error' }))).toBe('one');
    });
  });

  describe('over TLS', () => {
    async function behindTls(host) {
      const ssm = await seeded();
      const tls = await startTlsFront(ssm, folder(), host);
      onTestFinished(() => void tls.close());
      return { ssm, tls };
    }

    test('refreshes share one connection, and the next one resumes its session', async () => {
      const { ssm, tls } = await behindTls();
      const instance = await start('consumers', 'Esm', variables(tls, { STAGEBIND_TTL: '0' }));
      expect((await instance.invoke()).response.user).toBe('one');
      ssm.inject({ kind: 'reset', times: 1 });
      ssm.put(`${PATH}user`, 'two');
      expect((await instance.invoke()).response.user).toBe('two');
      expect(ssm.requests.map(senderOf)).toEqual(Array(3).fill(transport));
      expect(tls.handshakes).toEqual([false, true].map((isResumed) => ({ servername: 'localhost', isResumed })));
    });

    test.each([
      ['is for another host', 'other.example', {}, 'ERR_TLS_CERT_ALTNAME_INVALID'],
      ['is not trusted', 'localhost', { NODE_EXTRA_CA_CERTS: '' }, 'DEPTH_ZERO_SELF_SIGNED_CERT'],
    ])('a server whose certificate %s is sent nothing, on any try', async (_, host, trust, code) => {
      const { ssm, tls } = await behindTls(host);
      const instance = await start('consumers', 'Esm', variables(tls, { STAGEBIND_TIMEOUT: '30s', ...trust }));
      expect((await instance.invoke()).error.errorMessage).toMatch(new RegExp(`${code}\\s+check .* certificate`));
      expect(ssm.requests).toEqual([]);
    });

    test("a tracer on Node's client sees the request", async () => {
      const { tls } = await behindTls();
      const instance = await start('consumers', 'Traced', variables(tls));
      expect((await instance.invoke()).response).toEqual({ user: 'one', hosts: ['localhost'] });
    });
  });

  test('config awaited at the top level fails the init, and says why', async () => {
    const ssm = await seeded();
    ssm.inject({ kind: 'denied' });
    const { initError } = await start('consumers', 'Eager', variables(ssm));
    expect(initError).toMatchObject({
      errorType: 'ConfigError',
      errorMessage: expect.stringContaining('ssm:GetParametersByPath'),
    });
  });

  test('the config function fails an invoke while a value is missing, and then serves it', async () => {
    const ssm = await localSsm();
    const instance = await start('shop', 'Config', variables(ssm));
    expect((await instance.invoke()).error).toMatchObject({
      errorType: 'ConfigError',
      errorMessage: expect.stringContaining(`${PATH}password`),
    });
    ssm.put(`${PATH}password`, 'MARKER', 'SecureString');
    expect((await instance.invoke({ name: 'database', reveal: true })).response).toMatchObject({
      stage: 'prod',
      config: { database: { password: '[secret]' } },
    });
    expect(
      (await instance.invoke({ rawPath: '/shop', requestContext: { http: { method: 'GET' } } })).response.statusCode,
    ).toBe(200);
  });
});

test("Debian's awscli drives the local SSM server", async () => {
  const ssm = await localSsm({
    emptyPages: true,
    parameters: Object.fromEntries(Array.from({ length: 24 }, (_, n) => [`/p/n/${n}`, 'v'])),
  });
  const aws = (args) =>
    run('/usr/bin/aws', ['--endpoint-url', ssm.endpoint, '--output', 'json', 'ssm', ...args.split(' ')], {
      env: { AWS_PAGER: '' },
    });
  expect(await jsonOf(aws('put-parameter --name /p/key --value s3cret --type SecureString'))).toMatchObject({
    Version: 1,
  });
  expect((await aws('put-parameter --name /p/key --value again --type String')).stderr).toContain(
    '(ParameterAlreadyExists)',
  );
  expect((await jsonOf(aws('get-parameter --name /p/key --with-decryption'))).Parameter.Value).toBe('s3cret');
  expect((await jsonOf(aws('get-parameters-by-path --path /p --recursive'))).Parameters).toHaveLength(25);
  expect((await jsonOf(aws('get-parameters --names /p/key /p/none'))).InvalidParameters).toEqual(['/p/none']);
  expect((await jsonOf(aws('delete-parameters --names /p/key /p/n/0'))).DeletedParameters).toHaveLength(2);
  expect((await aws('delete-parameter --name /p/key')).stderr).toContain('(ParameterNotFound)');
});
