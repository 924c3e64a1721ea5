import { expect, test } from 'vitest';
import { cli } from '../../support/cli.js';
import { folder, schemaModule } from '../../support/fixtures.js';

const HOSTILE = '\u001b[2J\u009b2J\u202e';

test.each([
  'show',
  'show --json',
  'explain app',
  'explain app --json',
  'check',
  'check --json',
  'schema --markdown',
  'schema',
])('%s prints no control character raw', async (command) => {
  const text = JSON.stringify(HOSTILE);
  const fields = `a: z.string().default(${text}).describe(${text}), b: z.record(z.string(), z.string())`;
  const dir = folder({
    'serverless.yml': 'service: shop',
    'config/schema.ts': schemaModule(`export const app = defineConfig('app', z.object({ ${fields} }));`),
    'config/application.json': JSON.stringify({ app: { b: { [HOSTILE]: HOSTILE } }, [HOSTILE]: 1 }),
  });
  const { code, output } = await cli(dir, `${command} --offline`);
  expect([code, output]).toEqual([0, expect.stringContaining('\\u009b')]);
  expect(output.replaceAll('\n', '')).not.toMatch(/[\p{Cc}\u202e]/u);
});
