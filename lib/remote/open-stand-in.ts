import { send } from './aws/send.js';
import { fetchParameters } from './ssm/fetch.js';
import { sourcesOf } from './ssm/parameters.js';
import type { StandIn } from './stand-in.js';

/** A function without a mirror loads none of its code. */
export async function openStandIn(mirrorUrl: string): Promise<StandIn> {
  return (await import('./mirror/mirror-reader.js')).openMirror(mirrorUrl, { send, fetchParameters, sourcesOf });
}
