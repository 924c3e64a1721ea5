import { type ConfigIssue, fail } from '../errors/config-error.js';
import { after, type MaybePromise } from './after.js';
import { Connection, keyOf, type TransportName } from './aws/connection.js';
import type { Target, Transport } from './aws/transport.js';
import type { Deadline } from './deadline.js';
import { openStandIn } from './open-stand-in.js';
import type { ReadContext, RemoteLocation } from './remote-source.js';
import type { RemoteWarning, Session } from './session.js';
import { REMOTE_SOURCES } from './sources.js';
import { pathLocation } from './ssm/location.js';
import { accessOf, type SsmClient } from './ssm/service.js';
import type { Holdings, StandIn } from './stand-in.js';

export interface SsmOptions {
  /** Read recursively; the last path wins. In a layer, the default is the layer's paths. */
  readonly paths?: readonly string[] | undefined;
  /** Reads SSM in its own region. Other regions and services are read with its credentials. */
  readonly client?: SsmClient | undefined;
  /** `lean` does without the SDK wherever Lambda's own credentials are enough. */
  readonly transport?: TransportName | undefined;
  /** The `s3://bucket/key` of the mirror, which is then read in place of SSM. */
  readonly mirror?: string | undefined;
}

export interface RemoteOptions {
  readonly ssm?: SsmOptions | false | undefined;
  /** Replaces the connection to AWS, so that tools can share one read or try out a change. */
  readonly transport?: Transport | undefined;
  /** This is a deployed function. */
  readonly isLambda?: boolean | undefined;
}

/** One load, as its caller sees it. */
export interface RemoteLoad<Chain> {
  readonly locations: readonly RemoteLocation[];
  readonly profiles: readonly string[];
  readonly deadline: Deadline;
  readonly hasFallback: boolean;
  readonly isUrgent: boolean;
  warn(warning: RemoteWarning): void;
  assemble(holdings: Holdings, deadline: Deadline): Promise<Chain>;
  problemsOf(chain: Chain): readonly ConfigIssue[];
}

/** Reads locations, each from its own source or from a stand-in. It keeps its connection between loads. */
export class RemoteReader {
  /** The locations that the options name, highest first. */
  readonly configured: readonly RemoteLocation[];
  readonly #options: RemoteOptions;
  readonly #connection: Connection;
  #standIn: StandIn | undefined;
  #lastHoldings: Holdings = new Map();

  constructor(options: RemoteOptions) {
    const { paths = [], transport, client } = options.ssm || {};
    this.configured = [...new Set(paths.toReversed())].map(pathLocation);
    this.#options = options;
    this.#connection = new Connection(client ? accessOf(client) : { transport, isLambda: options.isLambda });
  }

  get hasStandIn(): boolean {
    return this.#standIn !== undefined;
  }

  /** All that a load reads, given what the files import. */
  locationsWith(imports: readonly RemoteLocation[]): RemoteLocation[] {
    const { ssm } = this.#options;
    if (ssm) return [...this.configured, ...imports];
    const needed = imports.find(({ optional }) => !optional);
    if (ssm === false || !needed) return [];
    const hints = ['pass the option `ssm: {}` to read it, or `ssm: false` to go without'];
    const { name, origin } = needed;
    return fail({ code: 'import', name, message: 'is imported from AWS, but SSM is not turned on', origin, hints });
  }

  /** Loads the code that reading these locations will run. It sends nothing. */
  prepare(locations: readonly RemoteLocation[], profiles: readonly string[]): MaybePromise<unknown> {
    return after(this.#targetsOf(locations, profiles), (targets) =>
      Promise.all(targets.map((target) => this.#connection.open(target))),
    );
  }

  /** As `prepare`, and also runs what it can of that code. */
  async warmUp(locations: readonly RemoteLocation[], profiles: readonly string[]): Promise<void> {
    const rehearse = (target: Target) => after(this.#connection.open(target), (channel) => channel.rehearse(target));
    await after(this.#targetsOf(locations, profiles), (targets) => Promise.all(targets.map(rehearse)));
  }

  /** Where the requests will go, each place once. */
  #targetsOf(locations: readonly RemoteLocation[], profiles: readonly string[]): MaybePromise<Target[]> {
    if (locations.length === 0) return [];
    const { mirror } = this.#options.ssm || {};
    return after(this.#standIn ?? (mirror ? openStandIn(mirror) : undefined), (standIn) => {
      this.#standIn = standIn;
      if (this.#options.transport) return [];
      const targets = locations.map((location) => this.#targetOf(location, profiles));
      return [...new Map(targets.map((target) => [keyOf(target), target])).values()];
    });
  }

  #targetOf(location: RemoteLocation, profiles: readonly string[]): Target {
    if (this.#standIn?.covers(location)) return { service: this.#standIn.service };
    return REMOTE_SOURCES[location.kind].targetOf(location, this.#contextFor(profiles));
  }

  async load<Chain>(load: RemoteLoad<Chain>): Promise<Chain> {
    const { locations, profiles, deadline, hasFallback, isUrgent, warn, problemsOf } = load;
    const session = { transport: this.#options.transport ?? this.#connection.send, deadline, hasFallback, warn };
    const build = async (held: Holdings, session: Session) => {
      const holdings = await this.#readAllBut(held, locations, session, profiles);
      this.#warnOfEmptied(holdings, session);
      return load.assemble(holdings, session.deadline);
    };
    const standIn = this.#standIn;
    const covered = locations.filter((location) => standIn?.covers(location));
    if (!standIn || covered.length === 0) return build(new Map(), session);
    return standIn.load({ locations: covered, profiles, session, isUrgent, build, problemsOf });
  }

  async #readAllBut(
    held: Holdings,
    locations: readonly RemoteLocation[],
    session: Session,
    profiles: readonly string[],
  ): Promise<Holdings> {
    const context = this.#contextFor(profiles);
    const entryOf = async (location: RemoteLocation) => {
      const sources = held.get(location) ?? (await REMOTE_SOURCES[location.kind].read(location, session, context));
      return [location, sources] as const;
    };
    return new Map(await Promise.all(locations.map(entryOf)));
  }

  #contextFor(profiles: readonly string[]): ReadContext {
    return { profiles, avoidsSsm: this.hasStandIn };
  }

  /** An absent path is no error, so without this a deleted one would give way to the files in silence. */
  #warnOfEmptied(holdings: Holdings, { warn }: Session): void {
    for (const location of holdings.keys()) {
      if (!hasValues(this.#lastHoldings, location) || hasValues(holdings, location)) continue;
      warn({ event: 'stagebind.source-emptied', message: `${location.name} held values, and is now empty` });
    }
    this.#lastHoldings = holdings;
  }
}

function hasValues(holdings: Holdings, location: RemoteLocation): boolean {
  return (holdings.get(location) ?? []).some(({ properties }) => properties.length > 0);
}
