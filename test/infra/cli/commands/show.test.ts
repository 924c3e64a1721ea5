import { expect, test } from 'vitest';
import { cli } from '../../../support/cli.js';
import { folder, jsonOf } from '../../../support/fixtures.js';
import { PROJECT, withSsm } from '../../../support/shop-project.js';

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
