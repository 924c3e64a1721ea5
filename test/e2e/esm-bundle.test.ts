import { join } from 'node:path';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { folder, node, ROOT } from '../support/fixtures.js';

test('an ESM bundle that has to parse YAML says so, and what to do', async () => {
  const dir = folder({ 'config/application.yml': 'a: 1', 'config/application.yaml': 'a: 2' });
  const contents = "import { loadEnvironment } from './lib/index.js'; await loadEnvironment();";
  const outfile = join(dir, 'app.mjs');
  await build({
    stdin: { contents, resolveDir: ROOT },
    outfile,
    bundle: true,
    format: 'esm',
    platform: 'node',
    external: ['@aws-sdk/*'],
  });
  const { stderr } = await node([outfile], { cwd: dir });
  expect(stderr).toMatch(/application\.yml: cannot be parsed from inside an ESM bundle\n.*stagebind run/);
});
