import type { ConfigIssue } from '../errors/config-error.js';
import type { Source } from '../sources/source.js';
import type { Service } from './aws/transport.js';
import type { RemoteLocation } from './remote-source.js';
import type { Session } from './session.js';

/** What each location holds, highest first. */
export type Holdings = ReadonlyMap<RemoteLocation, readonly Source[]>;

/** A copy of several locations that is read in their place. It decides when the copy will not do. */
export interface StandIn {
  readonly service: Service;
  covers(location: RemoteLocation): boolean;
  load<Chain>(load: StandInLoad<Chain>): Promise<Chain>;
}

export interface StandInLoad<Chain> {
  /** The locations of this load that the stand-in covers. */
  readonly locations: readonly RemoteLocation[];
  readonly profiles: readonly string[];
  readonly session: Session;
  /** The caller knows that a value has changed, and has asked for a refresh. */
  readonly isUrgent: boolean;
  /** Makes the whole chain. Every location that is not in `held` is read from its own source. */
  build(held: Holdings, session: Session): Promise<Chain>;
  /** Why the configs that this function uses do not bind from a chain. Empty if they do. */
  problemsOf(chain: Chain): readonly ConfigIssue[];
}
