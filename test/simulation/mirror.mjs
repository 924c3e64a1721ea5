// A burst of cold starts with the mirror on: the real cache, reader and publisher, against the quotas of S3 and SSM.
import * as z from 'zod';
import { keepMirror } from '../../dist/esm/infra/mirror/publisher/handler.js';
import { likeTheGate } from '../../dist/esm/infra/mirror/publisher/validate.js';
import { parseMirrorUrl } from '../../dist/esm/lib/remote/mirror/format.js';
// Loaded ahead, since virtual time does not wait for the disk.
import '../../dist/esm/lib/remote/mirror/mirror-reader.js';
import { Cache } from '../../dist/esm/lib/runtime/cache.js';
import { settingsOf } from '../../dist/esm/lib/runtime/settings.js';
import { inVirtualTime } from './virtual-time.mjs';

const URL = 's3://mirror/parameters.json';
const PARAMETERS = 50;
const [SSM_QUOTA, S3_QUOTA] = [40, 5500];
const LATENCY = 20;
// Lambda adds up to 1,000 instances every 10 s.
const GAP_BETWEEN_STARTS = 10;
const MEAN_PAUSE = 10_000;
const SCHEDULE = 300_000;

const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

const names = Array.from({ length: PARAMETERS }, (_, index) => `value${index}`);
const config = { prefix: '', schema: z.object(Object.fromEntries(names.map((name) => [name, z.int()]))) };
const manifest = { paths: ['/p/'], files: { profiles: [], entries: [] } };
const deployment = { root: '', service: 'shop', stage: 'prod', settings: {}, environment: {}, consumers: [] };
const stage = { deployment, manifest, definitions: new Map([['all', config]]), options: {}, filePaths: [] };

/** A token bucket that holds one second of the quota. Says whether a request may pass. */
function quotaOf(perSecond) {
  let [tokens, filledAt] = [perSecond, 0];
  return () => {
    tokens = Math.min(perSecond, tokens + ((Date.now() - filledAt) * perSecond) / 1000);
    filledAt = Date.now();
    return tokens >= 1 && tokens-- > 0;
  };
}

/** SSM and S3, as a transport and as the publisher's bucket. */
function account(counts) {
  const [ssmAllows, s3Allows] = [quotaOf(SSM_QUOTA), quotaOf(S3_QUOTA)];
  const parameters = names.map((name) => ({ Name: `/p/${name}`, Value: '1', Type: 'String', Version: 1 }));
  let isSsmDown = false;
  let object;
  let hold;

  async function listParameters({ NextToken = '0' }) {
    counts.ssmRequests++;
    const allowed = ssmAllows();
    await sleep(LATENCY);
    if (isSsmDown) throw { code: 'InternalServerError', status: 500 };
    if (!allowed) throw { code: 'ThrottlingException', status: 400 };
    const end = Number(NextToken) + 10;
    return { Parameters: parameters.slice(end - 10, end), NextToken: end < PARAMETERS ? String(end) : undefined };
  }

  async function getObject({ Key, IfNoneMatch }) {
    counts.s3Requests++;
    const allowed = s3Allows();
    await sleep(LATENCY);
    if (!allowed) throw { code: 'SlowDown', status: 503 };
    const found = Key.endsWith('.hold') ? hold : object;
    if (!found) throw { code: 'AccessDenied', status: 403 };
    if (IfNoneMatch === found.etag) throw { code: 'NotModified', status: 304 };
    return found;
  }

  return {
    transport: ({ action, input }) => (action === 'GetObject' ? getObject(input) : listParameters(input)),
    bucket: {
      address: parseMirrorUrl(URL, 'url'),
      get: async () => object,
      versions: async () => [],
      putHeartbeat: async (text) => (hold = { text, etag: String(Date.now()) }),
      async put(text) {
        object = { text, etag: String(Date.now()) };
        return { usesKms: true };
      },
    },
    faults: {
      none() {},
      outage: () => (isSsmDown = true),
      typo: () => (parameters[0] = { ...parameters[0], Value: 'one', Version: 2 }),
    },
  };
}

/**
 * `fault` begins `since` milliseconds before the first cold start, and the fleet then runs for `duration`.
 * By default the publisher's schedule falls into the burst.
 */
export function simulateMirror({
  seed = 1,
  instances = 1000,
  fault = 'none',
  since = SCHEDULE - 5000,
  duration = 180_000,
  isPublisherAlive = true,
}) {
  const counts = { coldFailures: 0, warmInvocations: 0, warmFailures: 0, warnings: 0, ssmRequests: 0, s3Requests: 0 };
  const { transport, bucket, faults } = account(counts);
  const logger = { warn: () => counts.warnings++ };
  const settings = settingsOf({ env: { STAGEBIND_MIRROR: URL }, logger }, manifest);
  const runPublisher = () =>
    keepMirror({ stage, bucket, transport, validate: likeTheGate(stage, transport), quietTime: 0, retryFor: 0 });

  async function instance(end) {
    await sleep(Math.random() * instances * GAP_BETWEEN_STARTS);
    const cache = new Cache({ ...settings, loader: { ...settings.loader, transport } }, () => {});
    const fails = () =>
      cache.read([config]).then(
        () => false,
        () => true,
      );
    if (await fails()) counts.coldFailures++;
    while (Date.now() < end) {
      await sleep(Math.random() * 2 * MEAN_PAUSE);
      counts.warmInvocations++;
      if (await fails()) counts.warmFailures++;
    }
  }

  async function schedule(end) {
    while (Date.now() < end) {
      await sleep(SCHEDULE);
      await runPublisher().catch(() => {});
    }
  }

  return inVirtualTime(seed, async () => {
    await sleep(1);
    await runPublisher();
    faults[fault]();
    const end = Date.now() + since + duration;
    const publisher = isPublisherAlive && schedule(end - SCHEDULE);
    await sleep(since);
    counts.ssmRequests = 0;
    await Promise.all([publisher, ...Array.from({ length: instances }, () => instance(end))]);
    return counts;
  });
}
