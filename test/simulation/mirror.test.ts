import { join } from 'node:path';
import { expect, test } from 'vitest';
import { jsonOf, node, ROOT } from '../support/fixtures.js';

/** In a process of its own, because it replaces the clock. `npm run simulate` has larger fleets, for longer. */
function simulate(options) {
  const script = `import { simulateMirror } from './mirror.mjs';
    console.log(JSON.stringify(await simulateMirror(${JSON.stringify({ duration: 15_000, ...options })})))`;
  return jsonOf(node(['--input-type=module', '--eval', script], { cwd: join(ROOT, 'test/simulation') }));
}

test.each(['none', 'outage', 'typo'])(
  'with the fault "%s", 1,000 instances start within 10 s, none fails, and SSM is read as often as for one',
  async (fault) => {
    const [one, fleet] = await Promise.all([simulate({ fault, instances: 1 }), simulate({ fault })]);
    expect(fleet).toMatchObject({ coldFailures: 0, warmFailures: 0, warnings: 0, ssmRequests: one.ssmRequests });
    expect([fleet.s3Requests, one.ssmRequests > 0]).toEqual([1000, true]);
  },
);

test('an invalid edit that has stood for an hour brings warnings, but no failure and no load on SSM', async () => {
  const counts = await simulate({ fault: 'typo', since: 3_595_000 });
  expect(counts).toMatchObject({ coldFailures: 0, warmFailures: 0, warnings: 1000, ssmRequests: 10 });
});

test('with a dead publisher, instances turn to SSM, and none fails when it throttles them', async () => {
  const counts = await simulate({ isPublisherAlive: false, since: 3_595_000 });
  expect(counts).toMatchObject({ coldFailures: 0, warmFailures: 0 });
  expect(counts.ssmRequests).toBeGreaterThan(1000);
});
