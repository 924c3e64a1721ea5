// The assets of a CDK app, run as Lambda lays them out.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { installExample, stackIn, synth } from '../support/cdk.js';
import { localSsm, temporaryFolder, writeFiles } from '../support/fixtures.js';
import { stackEvents } from '../support/stack-events.js';
import { startInstance } from './runtime-api.js';

const OTHER_FUNCTIONS = `
import { App, Stack } from 'aws-cdk-lib';
import { Runtime } from 'aws-cdk-lib/aws-lambda';
import { NodejsFunction, OutputFormat } from 'aws-cdk-lib/aws-lambda-nodejs';
import { StagebindConfig } from 'stagebind/cdk';

const stack = new Stack(new App(), 'others');
const config = new StagebindConfig(stack, 'Config', { stage: 'prod', configFunction: true });
const bundlings = { Esm: { format: OutputFormat.ESM, minify: true }, External: { externalModules: ['app-config'] } };
for (const [id, bundling] of Object.entries(bundlings))
  config.attach(new NodejsFunction(stack, id, { entry: 'functions/checkout.ts', runtime: Runtime.NODEJS_24_X, bundling }));`;

let outdir;
beforeAll(async () => {
  const dir = writeFiles(installExample('cdk', temporaryFolder()), { 'others.mts': OTHER_FUNCTIONS });
  for (const app of ['app.ts', 'others.mts']) {
    const { code, output } = await synth(dir, app);
    expect(code, output).toBe(0);
  }
  outdir = join(dir, 'cdk.out');
  // Lambda has none of the project's packages.
  rmSync(join(dir, 'node_modules'), { recursive: true });
  return () => rmSync(dir, { recursive: true });
}, 600_000);

const PATH = '/config/shop/prod/app/database/';
const PASSWORD = { [`${PATH}password`]: { value: 'MARKER', type: 'SecureString' } };
const start = (stack, name, ssm) => startInstance({ ...stackIn(outdir, stack).layoutOf(name), env: ssm.env });

test.each([
  ['shop-prod', 'Checkout'],
  ['others', 'Esm'],
  ['others', 'External'],
])("in %s, %s gets prod's values", async (stack, name) => {
  const instance = await start(stack, name, await localSsm({ parameters: { ...PASSWORD, [`${PATH}timeout`]: '9s' } }));
  expect(await instance.invoke()).toEqual({
    response: { url: 'postgres://db.shop.example/shop', timeout: 9000, password: '[secret]' },
  });
});

test("the same code in the dev stack gets dev's values", async () => {
  const ssm = await localSsm({ parameters: { '/config/shop/dev/app/database/password': 'dev' } });
  const { response } = await (await start('shop-dev', 'Checkout', ssm)).invoke();
  expect(response).toMatchObject({ url: 'postgres://localhost/shop', timeout: 30_000 });
});

test('the config function serves the stage', async () => {
  const instance = await start('others', 'ConfigConfigFunction', await localSsm({ parameters: PASSWORD }));
  expect((await instance.invoke()).response).toMatchObject({
    stage: 'prod',
    config: { database: { maxPoolSize: 50 } },
  });
});

describe('the gate', () => {
  async function startGate(ssm) {
    const [instance, { event, answers }] = [await start('shop-prod', 'ConfigGate', ssm), await stackEvents()];
    const send = async (type) => {
      await instance.invoke(event(type, stackIn(outdir, 'shop-prod').gates[0].Properties));
      return answers.at(-1);
    };
    return { send, logs: instance.logs };
  }

  test("fails a deploy with the ConfigError's text and no secret, and passes once SSM is right", async () => {
    const ssm = await localSsm({ parameters: { [`${PATH}timeout`]: { value: 'MARKER', type: 'SecureString' } } });
    const { send, logs } = await startGate(ssm);
    const { Status, Reason } = await send('Create');
    expect([Status, Reason]).toEqual(['FAILED', expect.stringMatching(/^ConfigError: 2 problems in stage prod/)]);
    expect(Reason).toContain(`${PATH}password`);
    expect(Reason + logs()).not.toContain('MARKER');

    ssm.put(`${PATH}timeout`, '1s');
    ssm.put(`${PATH}password`, 'MARKER', 'SecureString');
    expect((await send('Create')).Status).toBe('SUCCESS');
  });

  test('never blocks a rollback or a deletion', async () => {
    const ssm = await localSsm();
    expect((await (await startGate(ssm)).send('Delete')).Status).toBe('SUCCESS');
    expect(ssm.requests).toEqual([]);
  });

  test('waits for its new permissions to take effect', async () => {
    const ssm = await localSsm({ parameters: PASSWORD });
    ssm.inject({ kind: 'denied', times: 1 });
    expect((await (await startGate(ssm)).send('Create')).Status).toBe('SUCCESS');
  });
});
