import { readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect, test } from 'vitest';
import { installExample, stackIn, synth } from '../support/cdk.js';
import { folder, jsonOf, localSsm, node, run, writeFiles } from '../support/fixtures.js';
import { lintTemplate } from '../support/moto.js';

test('the CDK example synthesizes both stages with no AWS, and its templates pass cfn-lint', async () => {
  const dir = installExample('cdk', folder());
  const { code, output } = await synth(dir);
  expect(code, output).toBe(0);
  for (const stage of ['dev', 'prod']) {
    const { path, grantsOf, gates, functionOf } = stackIn(join(dir, 'cdk.out'), `shop-${stage}`);
    expect(grantsOf('Checkout')).toEqual({
      'ssm:GetParametersByPath': [`parameter/config/shop/${stage}`, `parameter/config/shop/${stage}/*`],
    });
    expect(functionOf('Checkout').DependsOn).toContain(gates[0].id);
    await lintTemplate(path);
  }
});

test('the SAM example deploys only once the stage is valid, and its function runs on the layer', async () => {
  const dir = installExample('sam', folder());
  // These stand in for SAM's command line, and for npx, which does not look in a linked package.
  writeFiles(dir, { 'bin/.keep': '' });
  writeFileSync(join(dir, 'bin/sam'), '#!/bin/sh\necho "sam $*"', { mode: 0o755 });
  const npx = '#!/bin/sh\nshift\nexec node node_modules/stagebind/dist/esm/infra/cli/main.js "$@"';
  writeFileSync(join(dir, 'bin/npx'), npx, { mode: 0o755 });
  const PATH = join(dir, 'bin') + delimiter + process.env.PATH;
  const deploy = () => run('sh', ['deploy.sh', 'prod'], { cwd: dir, env: { PATH } });

  const ssm = await localSsm();
  const refused = await deploy();
  expect(refused).toMatchObject({ code: 1, stderr: expect.stringContaining('app.database.password') });
  expect(refused.stdout).not.toContain('sam deploy');
  ssm.put('/config/shop/prod/app/database/password', 'MARKER', 'SecureString');
  expect(await deploy()).toMatchObject({ code: 0, stdout: expect.stringContaining('--stack-name shop-prod') });

  await lintTemplate(join(dir, 'template.yaml'));
  // cfn-lint does not follow AWS::Include, so the policy is also linted in its place.
  const template = readFileSync(join(dir, 'template.yaml'), 'utf8');
  const policy = JSON.stringify(JSON.parse(readFileSync(join(dir, '.stagebind/sam/policy.json'), 'utf8')));
  writeFiles(dir, { 'included.yaml': template.replace(/Fn::Transform:.*policy\.json/s, policy) });
  await lintTemplate(join(dir, 'included.yaml'));

  const task = folder({ 'checkout.js': readFileSync(join(dir, 'dist/checkout.js')) });
  const call = "require('./checkout.js').handler().then((result) => console.log(JSON.stringify(result)))";
  const env = { NODE_PATH: join(dir, '.stagebind/sam/layer/nodejs/node_modules') };
  expect((await jsonOf(node(['--eval', call], { cwd: task, env }))).url).toBe('postgres://db.shop.example/shop');
});
