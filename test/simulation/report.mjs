// `npm run simulate`: the tables in docs/performance.md and docs/guides/mirror.md.
import { table } from '../../dist/esm/infra/cli/output.js';
import { simulateFleet } from './fleet.mjs';
import { simulateMirror } from './mirror.mjs';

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

// A little less, so that the publisher's schedule falls into the burst.
const HOUR = 3_595_000;
const WITH_THE_MIRROR = {
  'SSM is well': {},
  'SSM is down': { fault: 'outage' },
  'an invalid edit': { fault: 'typo' },
  'down for an hour': { fault: 'outage', since: HOUR },
  'invalid for an hour': { fault: 'typo', since: HOUR },
  'publisher dead for an hour': { isPublisherAlive: false, since: HOUR },
};

const mirrorRows = [
  ['With the mirror', 'instances', 'cold starts failed', 'warm failed', 'S3 requests', 'SSM requests'],
];
for (const [name, options] of Object.entries(WITH_THE_MIRROR)) {
  for (const instances of options.since ? [1000] : [1000, 10_000]) {
    const { coldFailures, warmFailures, s3Requests, ssmRequests } = await simulateMirror({ ...options, instances });
    mirrorRows.push([name, ...[instances, coldFailures, warmFailures, s3Requests, ssmRequests].map(String)]);
  }
}
console.log(`\n${table(mirrorRows)}`);
