import type { SsmAccess } from '../aws/ssm-access.js';
import type { Stage } from '../deployment/stage.js';
import type { MirrorBucket } from './bucket.js';
import { summaryOf } from './changes.js';
import { type Publication, type Publishing, publish, QUIET_TIME } from './publish.js';
import { likeTheGate } from './validate.js';

// Long enough for a short push to end; a person is waiting.
const PATIENCE_IN_QUIET_TIMES = 3;

/** Does what the publisher does, from a command or the plugin. */
export function publishHere(
  stage: Stage,
  bucket: MirrorBucket,
  ssm: SsmAccess,
  { quietTime = QUIET_TIME, ...who }: Pick<Publishing, 'caller' | 'keepsPaths'> & { quietTime?: number | undefined },
): Promise<Publication> {
  const validate = likeTheGate(stage, ssm.transport);
  const patience = PATIENCE_IN_QUIET_TIMES * quietTime;
  const touchedAt = Date.now();
  return publish({ stage, bucket, transport: ssm.liveTransport, validate, quietTime, patience, touchedAt, ...who });
}

export function describePublication(publication: Publication, url: string): string {
  if ('reason' in publication) return `Nothing was published to ${url}, because ${publication.reason}.`;
  const { version, changes } = publication.state;
  if (publication.result !== 'published') return `${url} is up to date, at version ${version}.`;
  return `Published version ${version} to ${url}${changes.length > 0 ? `: ${summaryOf(changes)}` : '.'}`;
}
