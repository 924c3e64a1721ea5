import { groupBy } from '../collections/groups.js';
import { type ConfigIssue, fail } from '../errors/config-error.js';
import { Connection, type TransportName } from './aws/connection.js';
import type { Service, Target, Transport } from './aws/transport.js';
import { MirrorReader } from './mirror/mirror-reader.js';
import { S3 } from './mirror/s3.js';
import type { Contents, RemoteLocation } from './remote-source.js';
import type { Deadline, Provenance, RemoteWarning, Session } from './session.js';
import { REMOTE_SOURCES } from './sources.js';
import { pathLocation } from './ssm/location.js';
import { accessOf, type SsmClient } from './ssm/service.js';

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
}

/** One load, as its caller sees it. */
export interface RemoteLoad<Chain> {
  readonly locations: readonly RemoteLocation[];
  readonly profiles: readonly string[];
  readonly deadline: Deadline;
  readonly hasFallback: boolean;
  readonly isUrgent: boolean;
  warn(warning: RemoteWarning): void;
  assemble(contents: Contents, deadline: Deadline, provenance: Provenance): Promise<Chain>;
  issuesIn(chain: Chain): readonly ConfigIssue[];
}

/** Reads locations, each from its own source or from the mirror. It keeps its connection between loads. */
export class RemoteReader {
  /** The locations that the options name, highest first. */
  readonly configured: readonly RemoteLocation[];
  readonly #options: RemoteOptions;
  readonly #connection: Connection;
  #mirror: MirrorReader | undefined;
  #lastContents: Contents = new Map();

  constructor(options: RemoteOptions) {
    const { paths = [], transport, client } = options.ssm || {};
    this.configured = [...new Set(paths.toReversed())].map(pathLocation);
    this.#options = options;
    this.#connection = new Connection(client ? accessOf(client) : { transport });
  }

  get #mirrorUrl(): string | undefined {
    const { ssm } = this.#options;
    return ssm ? ssm.mirror : undefined;
  }

  get hasMirror(): boolean {
    return Boolean(this.#mirrorUrl);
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
  async prepare(locations: readonly RemoteLocation[]): Promise<void> {
    if (this.#options.transport) return;
    await Promise.all(locations.map((location) => this.#connection.prepare(this.#targetOf(location))));
  }

  /** The service that reading a location will call, and whether through its SDK. */
  routeTo(location: RemoteLocation): { service: Service; usesSdk: boolean } {
    const target = this.#targetOf(location);
    return { service: target.service, usesSdk: !this.#connection.leanSettingsFor(target) };
  }

  #targetOf(location: RemoteLocation): Target {
    if (this.hasMirror && isMirrored(location)) return { service: S3 };
    return REMOTE_SOURCES[location.kind].targetOf(location, { avoidsSsm: this.hasMirror });
  }

  async load<Chain>(load: RemoteLoad<Chain>): Promise<Chain> {
    const { locations, profiles, deadline, hasFallback, isUrgent, warn, issuesIn } = load;
    const session = { transport: this.#options.transport ?? this.#connection.send, deadline, hasFallback, warn };
    const build = async (known: Contents, session: Session, provenance: Provenance) => {
      const contents = await this.#readAllBut(known, locations, session, profiles);
      this.#warnOfEmptied(contents, session);
      return load.assemble(contents, session.deadline, provenance);
    };
    const mirrored = locations.filter(isMirrored);
    if (!this.#mirrorUrl || mirrored.length === 0)
      return build(new Map(), session, { source: locations.length > 0 ? 'ssm' : 'files' });
    this.#mirror ??= new MirrorReader(this.#mirrorUrl);
    return this.#mirror.load({ locations: mirrored, profiles, session, isUrgent, build, issuesIn });
  }

  async #readAllBut(
    known: Contents,
    locations: readonly RemoteLocation[],
    session: Session,
    profiles: readonly string[],
  ): Promise<Contents> {
    const context = { profiles, avoidsSsm: this.hasMirror };
    const unread = groupBy(
      locations.filter((location) => !known.has(location)),
      ({ kind }) => kind,
    );
    const read = await Promise.all(
      [...unread].map(([kind, group]) => REMOTE_SOURCES[kind].read(group, session, context)),
    );
    return new Map([known, ...read].flatMap((contents) => [...contents]));
  }

  /** An absent path is no error, so without this a deleted one would give way to the files in silence. */
  #warnOfEmptied(contents: Contents, { warn }: Session): void {
    for (const location of contents.keys()) {
      if (!hasValues(this.#lastContents, location) || hasValues(contents, location)) continue;
      warn({ event: 'stagebind.source-emptied', message: `${location.name} held values, and is now empty` });
    }
    this.#lastContents = contents;
  }
}

export const isMirrored = ({ kind, isFunctionsOwn }: RemoteLocation): boolean => kind === 'path' && !isFunctionsOwn;

function hasValues(contents: Contents, location: RemoteLocation): boolean {
  return (contents.get(location) ?? []).some(({ properties }) => properties.length > 0);
}
