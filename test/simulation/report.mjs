// `npm run simulate`: the table in docs/refresh.md.
import { table } from '../../dist/esm/infra/cli/output.js';
import { simulateFleet } from './fleet.mjs';

const SCENARIOS = {
  '1 page, defaults': {},
  '1 page, timeout 15s': { timeout: '15s' },
  '1 page, 100 a second': { quota: 100 },
  '3 pages, defaults': { pages: 3 },
  '3 pages, TTL 5m': { pages: 3, ttl: '5m' },
  '3 pages, 100 a second': { pages: 3, quota: 100 },
};

const rows = [['', 'cold starts failed', 'warm invocations', 'failed', 'requests', 'throttled', 'failed refreshes']];
for (const [name, options] of Object.entries(SCENARIOS)) {
  const { coldFailureRate, warmInvocations, warmFailures, requests, throttled, failedRefreshes } =
    await simulateFleet(options);
  rows.push([
    name,
    `${(coldFailureRate * 100).toFixed(1)}%`,
    ...[warmInvocations, warmFailures, requests, throttled, failedRefreshes].map(String),
  ]);
}
console.log(table(rows));
