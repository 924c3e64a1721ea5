import { groupBy } from '../../../lib/collections/groups.js';
import { FEWER_PAGES } from '../../../lib/remote/aws/error-issues.js';
import { fetchListings } from '../../../lib/remote/ssm/fetch.js';
import { listingKey } from '../../../lib/remote/ssm/location.js';
import { pushesIn } from '../../../lib/remote/ssm/lock.js';
import { inToolSession, type Transport } from '../../aws/parameter-path.js';
import { consumersOrPlain } from '../../deployment/deployment.js';
import { deployedVariables, readsOf } from '../../deployment/reads.js';
import type { Stage } from '../../deployment/stage.js';
import { mirrorReaders } from '../../mirror/scope.js';
import { reportsOf } from '../../parameters/push-report.js';
import { loadTimeoutOf } from './lambda-settings.js';
import type { CheckWarning } from './warning.js';

const PAGE_SIZE = 10;
// A cautious guess at one page with decryption, in a small function that has just started.
const MILLISECONDS_A_PAGE = 200;

/** What the parameters under a stage's paths show, apart from their values. */
export async function warningsForPaths(stage: Stage, transport: Transport): Promise<CheckWarning[]> {
  const reads = consumersOrPlain(stage.deployment).flatMap((consumer) =>
    readsOf(stage, consumer).locations.flatMap((location) =>
      location.kind === 'path' && !location.as ? { consumer, location } : [],
    ),
  );
  const listings = await inToolSession(transport, (session) =>
    fetchListings(
      reads.map(({ location }) => location),
      session,
    ),
  );
  const spared = stage.deployment.settings.mirror ? mirrorReaders(stage) : [];
  const slowPaths = [...groupBy(reads, ({ location }) => listingKey(location))].flatMap(([name, readers]) => {
    const timeouts = readers.flatMap(({ consumer }) =>
      spared.includes(consumer) ? [] : loadTimeoutOf(stage, deployedVariables(stage, consumer)),
    );
    return manyPages(name, listings[name]?.length ?? 0, Math.min(...timeouts));
  });
  const unfinished = reportsOf(pushesIn(Object.values(listings).flat()));
  return [...unfinished.map((report): CheckWarning => ({ ...report, code: 'unfinished-push' })), ...slowPaths];
}

function manyPages(name: string, parameters: number, timeout: number): CheckWarning[] {
  const pages = Math.ceil(parameters / PAGE_SIZE);
  if (pages < 2 || pages * MILLISECONDS_A_PAGE < timeout) return [];
  const message = `has ${parameters} parameters, which take ${pages} pages, one after another, so a cold start may pass its timeout of ${timeout} ms`;
  return [{ code: 'many-pages', name, message, hints: [FEWER_PAGES] }];
}
