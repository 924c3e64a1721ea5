// A fleet of function instances, each with the real cache, loader and retry code, against one quota.
import * as z from 'zod';
import { Cache } from '../../dist/esm/lib/runtime/cache.js';
import { settingsOf } from '../../dist/esm/lib/runtime/settings.js';
import { inVirtualTime } from './virtual-time.mjs';

const INSTANCES = 1000;
const START_WINDOW = 10_000;
const DURATION = 3_600_000;
const MEAN_PAUSE = 10_000;
const LATENCY = 20;

const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** A token bucket that holds one second of the quota. A throttled request takes no token. */
function parameterStore(quota, pages, counts) {
  let [tokens, filledAt] = [quota, 0];
  return async ({ input: { NextToken = '0' } }) => {
    counts.requests++;
    tokens = Math.min(quota, tokens + ((Date.now() - filledAt) * quota) / 1000);
    filledAt = Date.now();
    const allowed = tokens >= 1;
    if (allowed) tokens--;
    else counts.throttled++;
    await sleep(LATENCY);
    if (!allowed) throw { code: 'ThrottlingException', status: 400 };
    const next = Number(NextToken) + 1;
    return {
      Parameters: [{ Name: `/p/page${NextToken}`, Value: 'x', Type: 'String' }],
      NextToken: next < pages ? String(next) : undefined,
    };
  };
}

export function simulateFleet({ seed = 1, quota = 40, pages = 1, ...options }) {
  const counts = {
    requests: 0,
    throttled: 0,
    coldFailures: 0,
    neverStarted: 0,
    warmInvocations: 0,
    warmFailures: 0,
    failedRefreshes: 0,
  };
  const logger = {
    warn() {
      counts.failedRefreshes++;
    },
  };
  const settings = settingsOf({ env: {}, ssm: { paths: ['/p'] }, logger, ...options });
  const loader = {
    ...settings.loader,
    files: { profiles: [], entries: [] },
    transport: parameterStore(quota, pages, counts),
  };
  const config = { prefix: '', schema: z.object({ [`page${pages - 1}`]: z.string() }) };

  async function instance() {
    await sleep(Math.random() * START_WINDOW);
    const cache = new Cache({ ...settings, loader }, () => {});
    const invoke = () =>
      cache.read([config]).then(
        () => true,
        () => false,
      );
    let warm = await invoke();
    if (!warm) counts.coldFailures++;
    while (Date.now() < DURATION) {
      await sleep(Math.random() * 2 * MEAN_PAUSE);
      const served = await invoke();
      if (warm) counts.warmInvocations++;
      if (warm && !served) counts.warmFailures++;
      warm ||= served;
    }
    if (!warm) counts.neverStarted++;
  }

  return inVirtualTime(seed, async () => {
    await Promise.all(Array.from({ length: INSTANCES }, instance));
    return { ...counts, coldFailureRate: counts.coldFailures / INSTANCES };
  });
}
