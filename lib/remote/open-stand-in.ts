import { after, type MaybePromise } from './after.js';
import { send } from './aws/send.js';
import { fetchParameters } from './ssm/fetch.js';
import { sourcesOf } from './ssm/parameters.js';
import type { StandIn } from './stand-in.js';

/** A function without a mirror loads none of its code. */
export function openStandIn(mirrorUrl: string): MaybePromise<StandIn> {
  const parts = { send, fetchParameters, sourcesOf };
  return after(import('./mirror/mirror-reader.js'), ({ openMirror }) => openMirror(mirrorUrl, parts));
}
