// A new TypeScript service, from the tarball under pnpm: no externals, and no AWS account until it deploys.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { background, eventually, freePort } from '../support/background.js';
import { folder, jsonOf, node, ROOT, run, writeFiles } from '../support/fixtures.js';
import { lintTemplate, startMoto } from '../support/moto.js';
import { invokeZips, OSLS, TOOLS } from '../support/stack-tools.js';

const SERVICE = `
service: shop
provider: {name: aws, runtime: nodejs22.x, region: eu-west-1, deploymentMethod: direct}
plugins: [serverless-esbuild, serverless-offline]
functions:
  hello: {handler: src/hello.run, timeout: 29, events: [{httpApi: GET /hello}]}
`;
const HANDLER = `import { app } from 'app-config';

export async function run(): Promise<{ statusCode: number; body: string }> {
  const { logLevel, apiKey } = await app.get();
  return { statusCode: 200, body: JSON.stringify({ logLevel, apiKey: apiKey?.reveal() }) };
}
`;

test("it goes from init to offline to a deploy, and its packaged function returns prod's values", async () => {
  const work = folder();
  const [{ filename }] = await jsonOf(
    run('npm', ['pack', '--json', '--ignore-scripts', '--pack-destination', work], { cwd: ROOT }),
  );
  const tools = ['serverless-esbuild', 'serverless-offline'].map((name) => [name, `link:${join(TOOLS, name)}`]);
  const devDependencies = { stagebind: `file:${join(work, filename)}`, ...Object.fromEntries(tools) };
  const dir = writeFiles(join(work, 'shop'), {
    'package.json': JSON.stringify({ name: 'shop', private: true, devDependencies }),
    'tsconfig.json': '{ "compilerOptions": { "strict": true, "module": "nodenext", "skipLibCheck": true } }',
    'serverless.yml': SERVICE,
    'src/hello.ts': HANDLER,
  });
  const succeed = async (script, args, env = {}) => {
    const { code, output } = await node([script, ...args.split(' ')], { cwd: dir, env });
    expect(code, output).toBe(0);
  };
  const stagebind = (args, env) => succeed('node_modules/stagebind/dist/esm/infra/cli/main.js', args, env);
  await succeed(join(TOOLS, 'pnpm/bin/pnpm.cjs'), 'install --prefer-offline --ignore-scripts', {
    npm_config_update_notifier: 'false',
  });

  await stagebind('init');
  await succeed(join(ROOT, 'node_modules/typescript/bin/tsc'), '--noEmit');

  writeFiles(dir, { 'config/local.env': 'APP_API_KEY=mine' });
  const [httpPort, lambdaPort] = [await freePort(), await freePort()];
  const offline = `offline --host 127.0.0.1 --httpPort ${httpPort} --lambdaPort ${lambdaPort}`;
  const server = background([OSLS, ...offline.split(' ')], {
    cwd: dir,
    env: { STAGEBIND_OFFLINE: 'true', AWS_ACCESS_KEY_ID: '' },
  });
  await eventually(() => expect(server.output()).toContain('Server ready'));
  expect(await (await fetch(`http://127.0.0.1:${httpPort}/hello`)).json()).toEqual({
    logLevel: 'debug',
    apiKey: 'mine',
  });
  server.child.kill('SIGTERM');
  await server.exitCode;

  const moto = await startMoto();
  onTestFinished(moto.close);
  // moto's CloudFormation has no HTTP APIs.
  const withoutRoute = readFileSync(join(dir, 'serverless.yml'), 'utf8').replace(/, events: .*]/, '');
  writeFiles(dir, { 'serverless.yml': withoutRoute, 'prod.env': 'APP_API_KEY=live' });
  await stagebind('push prod.env --stage prod --yes', moto.env);
  await succeed(OSLS, 'deploy --stage prod', moto.env);
  await lintTemplate(join(dir, '.serverless/cloudformation-template-update-stack.json'));
  const zips = { code: join(dir, '.serverless/shop.zip'), layer: join(dir, '.serverless/stagebind-layer.zip') };
  expect(await invokeZips(zips, 'src/hello.run', { ...moto.env, AWS_REGION: 'eu-west-1' })).toEqual({
    logLevel: 'warn',
    apiKey: 'live',
  });
});
