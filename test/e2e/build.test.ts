import { createHash } from 'node:crypto';
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { cli } from '../support/cli.js';
import { folder, jsonOf, localSsm, node, schemaModule } from '../support/fixtures.js';
import { linkPackages } from '../support/serverless.js';

const PRINT = 'app.get().then((config) => console.log(JSON.stringify(config)));';
const FILES = {
  'stagebind.yml': 'service: shop\nregion: eu-west-1\nkmsKey: my-key',
  'config/schema.ts': schemaModule(
    "export const app = defineConfig('app', z.object({ host: z.string().default('none'), user: z.string() }));",
  ),
  'config/application-prod.yml': 'app.host: prod',
  'server.ts': `import { app } from './config/schema.js';\n${PRINT}`,
  'dist/plain.mjs': `import { app } from 'app-config';\n${PRINT}`,
  'dist/plain.cjs': `const { app } = require('app-config');\n${PRINT}`,
};

test("build writes a plain IAM policy, and --json gives the paths and the zip's hash", async () => {
  const dir = folder(FILES);
  const result = await jsonOf(cli(dir, 'build --stage prod --json --account 111122223333'));
  const hash = createHash('sha256')
    .update(readFileSync(join(dir, result.zip)))
    .digest();
  expect(result).toMatchObject({ sha256: hash.toString('hex'), sha256Base64: hash.toString('base64') });
  const path = 'arn:*:ssm:eu-west-1:111122223333:parameter/config/shop/prod';
  expect(JSON.parse(readFileSync(join(dir, result.policy), 'utf8'))).toEqual({
    Version: '2012-10-17',
    Statement: [
      { Effect: 'Allow', Action: ['ssm:GetParametersByPath'], Resource: [path, `${path}/*`] },
      { Effect: 'Allow', Action: ['kms:Decrypt'], Resource: ['arn:*:kms:eu-west-1:111122223333:key/my-key'] },
    ],
  });
});

test('with --beside, an app with no layer gets its stage from any folder, bundled or not', async () => {
  const dir = linkPackages(folder(FILES));
  const common = { entryPoints: [join(dir, 'server.ts')], bundle: true, platform: 'node', minify: true };
  await build({ ...common, format: 'esm', outfile: join(dir, 'dist/deep/bundle.mjs') });
  await build({ ...common, format: 'cjs', outfile: join(dir, 'dist/bundle.cjs') });
  for (const stage of ['dev', 'prod'])
    expect(await cli(dir, `build --stage ${stage} --beside dist`)).toMatchObject({ code: 0, stderr: '' });

  const image = join(folder(), 'an app');
  cpSync(join(dir, 'dist'), image, { recursive: true });
  await localSsm({ parameters: { '/config/shop/prod/app/user': 'SSM' } });
  for (const app of ['deep/bundle.mjs', 'bundle.cjs', 'plain.mjs', 'plain.cjs'])
    expect(await jsonOf(node([join(image, app)], { cwd: folder() })), app).toEqual({ host: 'prod', user: 'SSM' });

  const asking = (profile) => node([join(image, 'bundle.cjs')], { env: { STAGEBIND_PROFILES_ACTIVE: profile } });
  expect((await asking('prod')).code).toBe(0);
  expect(await asking('dev')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('Error: STAGEBIND_PROFILES_ACTIVE asks for dev'),
  });

  const env = { STAGEBIND_LAYER: join(dir, '.stagebind/dev/layer'), APP_USER: 'me' };
  for (const app of ['bundle.cjs', 'plain.mjs'])
    expect(await jsonOf(node([join(image, app)], { env })), app).toEqual({ host: 'none', user: 'me' });
});

test('--beside does not replace an installed package', async () => {
  const dir = folder({ ...FILES, 'node_modules/app-config/package.json': '{"version": "1.0.0"}' });
  expect(await cli(dir, 'build --beside .')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('node_modules/app-config: is an installed package'),
  });
});
