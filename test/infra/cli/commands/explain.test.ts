import { expect, test } from 'vitest';
import { cli } from '../../../support/cli.js';
import { folder, localSsm, schemaModule } from '../../../support/fixtures.js';
import { PROJECT } from '../../../support/shop-project.js';

test('explain gives the winner, what it shadows and its placeholders, even where the config is invalid', async () => {
  const dir = folder(PROJECT);
  const explain = async (args) => (await cli(dir, `explain ${args} --offline`)).stdout;
  expect(await explain('app.url --stage prod')).toBe(`app.url = "prod:80"
  from application.yml:3:8
  written "\${app.host}:\${PORT_NUMBER:80}"
  \${app.host} = "prod" from application-prod.yml:2:9
  \${PORT_NUMBER} is not set, so its default applies
`);
  expect(await explain('app.nodes --stage prod')).toContain(
    'app.nodes[0].port = "3"\n  from application-prod.yml:3:18\n  shadows "1"',
  );
  expect(await explain('app.nodes[1].port --stage prod')).toContain('app.nodes[1].port is not set\n  shadows "2"');
  expect(await explain('app.maxSize')).toBe('app.max-size = "10"\n  from schema default\n');
  expect(await explain('APP_MAX_SIZE')).toBe('app.max-size = "10"\n  from schema default\n');
  expect(await explain('app --json')).not.toContain('MARKER');
  expect(await cli(dir, 'explain app.hots --offline')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('did you mean app.host?'),
  });
});

test('explain takes a flat name in any spelling, and sees inside JSON', async () => {
  const path = '/config/shop/prod/';
  await localSsm({ parameters: { [`${path}app_maxsize`]: '7', [`${path}other`]: '{"pool":{"ids":[1]}}' } });
  const dir = folder(PROJECT);
  const explain = async (name) => (await cli(dir, `explain ${name} --stage prod`)).stdout;
  for (const name of ['app.max-size', 'APP_MAX_SIZE', 'app_maxsize']) {
    expect(await explain(name)).toContain(`app.max-size = "7"\n  from SSM ${path}app_maxsize\n`);
  }
  expect(await explain('other.pool')).toBe(`other.pool.ids[0] = "1"\n  from SSM ${path}other\n`);
});

test('a null is shown with what it removes', async () => {
  const fields = 'url: z.string().optional(), proxy: z.object({ host: z.string() }).optional()';
  const dir = folder({
    'serverless.yml': 'service: shop',
    'config/schema.ts': schemaModule(`export const app = defineConfig('', z.object({ ${fields} }));`),
    'config/application.yml': 'url: low\nproxy: {host: h}',
    'config/application-prod.yml': 'url: null\nproxy: null',
  });
  const explain = async (name) => (await cli(dir, `explain ${name} --stage prod --offline`)).stdout;
  expect(await explain('url')).toBe(
    'url = null\n  from application-prod.yml:1:6\n  shadows "low" from application.yml:1:6\n',
  );
  expect(await explain('proxy.host')).toBe('proxy = null\n  from application-prod.yml:2:8\n');
});
