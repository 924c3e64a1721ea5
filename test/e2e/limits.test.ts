import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folder, jsonOf, node, ROOT } from '../support/fixtures.js';
import { HOSTILE_FILES } from '../support/hostile-files.mjs';

test.each(Object.keys(HOSTILE_FILES))('%s gives a ConfigError in a 256 MB heap', async (label) => {
  const [name, text, limit] = HOSTILE_FILES[label];
  const script = join(ROOT, 'test/support/bind-in-small-heap.mjs');
  const error = await jsonOf(node(['--max-old-space-size=256', script, folder({ [name]: text })]));
  expect(error).toMatchObject({ name: 'ConfigError', message: expect.stringContaining(limit) });
});
