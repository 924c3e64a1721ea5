import { join } from 'node:path';
import { expect, test } from 'vitest';
import { jsonOf, node, ROOT } from '../support/fixtures.js';

test('of 1,000 instances that start within 10 s and run for an hour against 40 requests a second, no warm one fails', async () => {
  // In a process of its own, because it replaces the clock.
  const script =
    "import { simulateFleet } from './fleet.mjs'; console.log(JSON.stringify(await simulateFleet({ pages: 3 })))";
  const counts = await jsonOf(node(['--input-type=module', '--eval', script], { cwd: join(ROOT, 'test/simulation') }));
  expect(counts).toMatchObject({ warmFailures: 0, neverStarted: 0 });
  expect(counts.warmInvocations).toBeGreaterThan(300_000);
  expect(counts.failedRefreshes).toBeGreaterThan(0);
});
