import { ConfigError, type ConfigIssue, fail, issuesOf } from '../../errors/config-error.js';
import type { Contents, RemoteLocation } from '../remote-source.js';
import { type Provenance, type Session, withinShare } from '../session.js';
import { fetchListings, type Listings, type Parameter } from '../ssm/fetch.js';
import { listingKey } from '../ssm/location.js';
import { unfinishedPushIn, withoutLocks } from '../ssm/lock.js';
import { contentsIn } from '../ssm/source.js';
import {
  ageOf,
  heartbeatAddress,
  isRecentHeartbeat,
  type MirrorState,
  parseMirror,
  parseMirrorUrl,
  STALE_AFTER,
} from './format.js';
import { S3Object } from './s3.js';

export interface MirrorLoad<Chain> {
  /** The locations of this load that are in Parameter Store. */
  readonly locations: readonly RemoteLocation[];
  readonly profiles: readonly string[];
  readonly session: Session;
  /** The caller knows that a value has changed, and has asked for a refresh. */
  readonly isUrgent: boolean;
  /** Makes the whole chain. Every location that is not in `known` is read from its own source. */
  build(known: Contents, session: Session, provenance: Provenance): Promise<Chain>;
  /** Why the configs that this function uses do not bind from a chain. Empty if they do. */
  issuesIn(chain: Chain): readonly ConfigIssue[];
}

/** How a step went. It may have a value and issues: a chain that does not bind. */
interface Outcome<T> {
  readonly value?: T;
  readonly issues: readonly ConfigIssue[];
}

/** What SSM held at one time. */
type Seen = Pick<MirrorState, 'listings' | 'confirmedAt'>;

// A step that has another to fall back on gets this much of the time that is left.
const SHARE = 0.5;

/** Reads the mirror in place of Parameter Store, and decides when SSM is the better choice after all. */
export class MirrorReader {
  readonly #url: string;
  readonly #object: S3Object;
  readonly #heartbeat: S3Object;
  /** What SSM held when it was last read. A mirror that lags behind must not bring an older password back. */
  #seenInSsm: Seen | undefined;

  constructor(url: string) {
    this.#url = url;
    const address = parseMirrorUrl(url, 'STAGEBIND_MIRROR');
    this.#object = new S3Object(address);
    this.#heartbeat = new S3Object(heartbeatAddress(address));
  }

  async load<Chain>(load: MirrorLoad<Chain>): Promise<Chain> {
    const { value: state, issues } = await attempt(() => this.#readObject(load));
    if (!state) {
      this.#warnOfSkip(load, 'cannot be used', issues);
      return this.#ssmAlone(load);
    }
    const prefersSsm = load.isUrgent || (await this.#isAbandoned(state, load.session));
    return prefersSsm ? this.#ssmThenMirror(load, state) : this.#mirrorThenSsm(load, state);
  }

  /** A state that has long gone unconfirmed always draws a warning. It is abandoned unless its publisher is alive. */
  async #isAbandoned(state: MirrorState, session: Session): Promise<boolean> {
    if (ageOf(state) <= STALE_AFTER) return false;
    const heartbeat = await attempt(() => withinShare(session, SHARE, (share) => this.#heartbeat.read(share)));
    const isPublisherAlive = isRecentHeartbeat(heartbeat.value ?? '');
    const age = `was last confirmed ${Math.round(ageOf(state) / 60_000)} minutes ago`;
    const outcome = isPublisherAlive ? 'because its publisher finds no valid config in SSM' : 'so SSM is tried first';
    const message = `The mirror ${this.#url} ${age}, ${outcome}; run \`stagebind check\``;
    session.warn({ event: 'stagebind.mirror-stale', message });
    return !isPublisherAlive;
  }

  async #mirrorThenSsm<Chain>(load: MirrorLoad<Chain>, state: MirrorState): Promise<Chain> {
    const mirrored = await this.#bindNewest(load, state, ageOf(state) > STALE_AFTER);
    if (succeeded(mirrored)) return mirrored.value;
    // A secret or a source of the user's could not be reached, and SSM would not help with that.
    if (mirrored.issues.every(({ code }) => code === 'unavailable' || code === 'denied')) failWith(mirrored);
    this.#warnOfSkip(load, 'does not give this function a valid config', mirrored.issues);
    const { value: seen, issues } = await attempt(() => this.#readSsm(load, load.session));
    const direct = seen ? await this.#bind(load, seen.listings, fromSsm(seen, state)) : { issues };
    // Without SSM, the configs that do bind from the mirror can still be served.
    return direct.value ?? mirrored.value ?? failWith(direct);
  }

  async #ssmAlone<Chain>(load: MirrorLoad<Chain>): Promise<Chain> {
    const seen = await this.#readSsm(load, load.session);
    const direct = await this.#bind(load, seen.listings, { source: 'ssm' });
    if (succeeded(direct) && !pushIn(seen)) this.#seenInSsm = seen;
    return direct.value ?? failWith(direct);
  }

  async #ssmThenMirror<Chain>(load: MirrorLoad<Chain>, state: MirrorState): Promise<Chain> {
    const { value: seen, issues } = await attempt(() => this.#readSettledSsm(load));
    const direct = seen ? await this.#bind(load, seen.listings, fromSsm(seen, state)) : { issues };
    if (succeeded(direct)) {
      this.#seenInSsm = seen;
      return direct.value;
    }
    const message = `SSM gave no valid config, so the mirror ${this.#url} is used, though it may be out of date`;
    load.session.warn({ event: 'stagebind.mirror-stale', message, issues: direct.issues });
    const mirrored = await this.#bindNewest(load, state, true);
    return mirrored.value ?? direct.value ?? failWith(direct);
  }

  async #readObject({ locations, session }: MirrorLoad<unknown>): Promise<MirrorState> {
    const text = await withinShare(session, SHARE, (share) => this.#object.read(share));
    const state = parseMirror(text, this.#url);
    const missing = locations.find((location) => !Object.hasOwn(state.listings, listingKey(location)));
    if (missing) fail({ code: 'import', name: this.#url, message: `is for other paths: it lacks ${missing.name}` });
    return state;
  }

  /** What may be half of a push is better than nothing, but worse than anything that there is to fall back on. */
  async #readSsm({ locations }: MirrorLoad<unknown>, session: Session): Promise<Seen> {
    const seen = { confirmedAt: Date.now(), listings: await fetchListings(locations, session) };
    return session.hasFallback ? refuseHalfOfPush(seen) : seen;
  }

  /** With the mirror to fall back on, this gives up sooner. */
  async #readSettledSsm(load: MirrorLoad<unknown>): Promise<Seen> {
    const session = { ...load.session, hasFallback: true };
    return withinShare(session, SHARE, (share) => this.#readSsm(load, share));
  }

  #bindNewest<Chain>(load: MirrorLoad<Chain>, state: MirrorState, isStale: boolean): Promise<Outcome<Chain>> {
    if (this.#seenInSsm && this.#seenInSsm.confirmedAt < state.confirmedAt) this.#seenInSsm = undefined;
    const seen = this.#seenInSsm;
    const provenance = seen ? fromSsm(seen, state) : ({ source: 'mirror', mirrorVersion: state.version } as const);
    return this.#bind(load, (seen ?? state).listings, { ...provenance, isStale });
  }

  async #bind<Chain>(load: MirrorLoad<Chain>, listings: Listings, provenance: Provenance): Promise<Outcome<Chain>> {
    const { locations, profiles, session } = load;
    const built = await attempt(async () =>
      load.build(await contentsIn(listings, locations, profiles), session, provenance),
    );
    return built.value ? { value: built.value, issues: load.issuesIn(built.value) } : built;
  }

  #warnOfSkip({ session }: MirrorLoad<unknown>, reason: string, issues: readonly ConfigIssue[]): void {
    const message = `The mirror ${this.#url} ${reason}, so SSM is read`;
    session.warn({ event: 'stagebind.mirror-skipped', message, issues });
  }
}

function fromSsm({ listings }: Seen, state: MirrorState): Provenance {
  const valuesIn = (parameters: readonly Parameter[] = []) =>
    JSON.stringify(
      withoutLocks(parameters)
        .map(({ Name, Value }) => [Name, Value])
        .sort(),
    );
  const isPublished = Object.entries(listings).every(([key, own]) => valuesIn(own) === valuesIn(state.listings[key]));
  return { source: 'ssm', mirrorVersion: isPublished ? state.version : undefined };
}

const pushIn = ({ listings }: Seen) => unfinishedPushIn(Object.values(listings).flat());

function refuseHalfOfPush(seen: Seen): Seen {
  const push = pushIn(seen);
  return push ? fail({ code: 'invalid', name: push.lock.Name, message: 'shows that a push has not finished' }) : seen;
}

async function attempt<T>(step: () => Promise<T>): Promise<Outcome<T>> {
  try {
    return { value: await step(), issues: [] };
  } catch (error) {
    return { issues: issuesOf(error) };
  }
}

function succeeded<T>(outcome: Outcome<T>): outcome is Outcome<T> & { value: T } {
  return outcome.value !== undefined && outcome.issues.length === 0;
}

function failWith({ issues }: Outcome<unknown>): never {
  throw new ConfigError(issues);
}
