import { expect, test } from 'vitest';
import { cli } from '../support/cli.js';
import { folder, jsonOf } from '../support/fixtures.js';
import { PROJECT, withSsm } from '../support/shop-project.js';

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
