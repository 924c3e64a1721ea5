import { attempt } from '../chain/chain.js';
import type { Declaration } from '../environment/declarations.js';
import { Loader } from '../environment/loader.js';
import type { Snapshot } from '../environment/snapshot.js';
import { issuesOf } from '../errors/config-error.js';
import { type Bindings, type ChangeHandler, ServedConfigs } from './bindings.js';
import { Backoff, jittered, Pause } from './pacing.js';
import { CONSOLE, type Settings, type Warning } from './settings.js';
import { changedNames, type Status, statusBeforeLoad, statusOf } from './status.js';

/** One snapshot, and the configs in use bound from it. */
export interface State {
  readonly snapshot: Snapshot;
  readonly bindings: Bindings;
  readonly loadedAt: number;
  /** The configs that the call which loaded it asked for. */
  readonly loadedFor: readonly Declaration[];
}

const FIRST_WAIT_WHILE_STALE = 5000;
// Shorter, since calls fail for as long as it lasts.
const FIRST_WAIT_WHILE_FAILING = 1000;

/** Serves bound config, and refreshes it inside the call that finds it expired. It starts nothing by itself. */
export class Cache {
  readonly #settings: Settings;
  readonly #loader: Loader;
  readonly #served: ServedConfigs;
  readonly #preloaded: readonly Declaration[];
  #state: State | undefined;
  #loading: Promise<State> | undefined;
  /** That of the state, once it has been asked for. */
  #status: Status | undefined;
  #hasRefreshFailed = false;
  #loggedVersion: string | undefined;

  /** During this pause the state is served as it is: for its TTL, or for a while after a refresh has failed. */
  readonly #fresh = new Pause();
  readonly #staleBackoff: Backoff;

  /** Calls fail in two ways: the last load threw and left nothing to serve, or their config does not bind. */
  #loadError: unknown;
  readonly #invalid = new Set<Declaration>();
  /** A call that failed is tried again at once. If that fails too, further ones do not load during this pause. */
  readonly #retryPause = new Pause();
  readonly #retryBackoff = new Backoff(FIRST_WAIT_WHILE_FAILING);

  /** Each load binds the `preloaded` configs too, so that their variables stay up to date. */
  constructor(settings: Settings, onChange: ChangeHandler, preloaded: readonly Declaration[] = []) {
    this.#settings = settings;
    this.#preloaded = preloaded;
    this.#loader = new Loader(settings.loader);
    this.#served = new ServedConfigs(onChange);
    this.#staleBackoff = new Backoff(Math.min(settings.ttl || Infinity, FIRST_WAIT_WHILE_STALE));
  }

  /** The config, if it can be served without loading or binding. */
  ready(config: Declaration): Promise<unknown> | undefined {
    return this.#fresh.isActive ? this.#state?.bindings.get(config)?.promise : undefined;
  }

  get hasLoaded(): boolean {
    return this.#state !== undefined;
  }

  /** The config as of the last load, however old. One that no call has asked for yet is bound now. */
  current(config: Declaration): unknown {
    const served = this.#served.lastServed(config);
    return (served ?? this.#bindInto(this.#state ?? this.#lastOutcome(), [config]).bindings.get(config))?.value;
  }

  status(): Status {
    if (!this.#state) return statusBeforeLoad(this.#loader.stage);
    this.#status ??= statusOf(this.#state.snapshot, this.#state.loadedAt, this.#settings.filesChecksum);
    return { ...this.#status, stale: this.#status.stale || this.#hasRefreshFailed };
  }

  /** A state in which all these configs are bound. */
  async read(configs: readonly Declaration[]): Promise<State> {
    const state = await this.#stateFor(configs);
    try {
      return this.#bindInto(state, configs);
    } catch (error) {
      // A load turns to SSM for a config that does not bind from the mirror, but only if it knew of that config.
      const wasUnforeseen = configs.some((config) => !state.loadedFor.includes(config));
      if (!this.#loader.hasMirror || !wasUnforeseen) throw error;
      return this.#bindInto(await this.#stateFor(configs), configs);
    }
  }

  /** Loads now, whatever the age of the state. */
  async reload(wanted: readonly Declaration[]): Promise<void> {
    // A load that is under way may have read a value just before it changed.
    while (this.#loading) await this.#loading.catch(() => {});
    await this.#load(wanted, { isUrgent: true });
  }

  /** As `read`, but it gives the outcome of the last load, however short the TTL, and starts no other. */
  readLoaded(configs: readonly Declaration[]): State {
    return this.#bindInto(this.#lastOutcome(), configs);
  }

  warn(warning: Omit<Warning, 'level'>): void {
    try {
      this.#settings.logger.warn({ level: 'WARN', stage: this.#loader.stage, ...warning });
    } catch {
      // A broken logger must not turn a warning into a failed invocation.
    }
  }

  #stateFor(configs: readonly Declaration[]): State | Promise<State> {
    const state = this.#state;
    const wantsInvalid = configs.some((config) => this.#invalid.has(config));
    if (state && this.#fresh.isActive && !wantsInvalid) return state;
    if (this.#loading) return this.#loading;
    if (!this.#loadError && !wantsInvalid) return this.#load(configs);
    return this.#retryPause.isActive ? this.#lastOutcome() : this.#retry(configs);
  }

  #lastOutcome(): State {
    if (this.#loadError || !this.#state) throw this.#loadError;
    return this.#state;
  }

  async #retry(configs: readonly Declaration[]): Promise<State> {
    try {
      return await this.#load(configs);
    } finally {
      if (this.#isFailing()) this.#retryPause.start(this.#retryBackoff.next());
    }
  }

  #isFailing(): boolean {
    return this.#loadError !== undefined || this.#invalid.size > 0;
  }

  #bindInto(state: State, configs: readonly Declaration[]): State {
    const unbound = configs.filter((config) => !state.bindings.has(config));
    if (unbound.length === 0) return state;
    try {
      const bindings = this.#served.bind(state.snapshot, unbound);
      for (const [config, binding] of bindings) state.bindings.set(config, binding);
      this.#serve(bindings);
      return state;
    } catch (error) {
      for (const config of unbound) this.#invalid.add(config);
      throw error;
    }
  }

  #serve(bindings: Bindings): void {
    for (const config of bindings.keys()) this.#invalid.delete(config);
    if (!this.#isFailing()) {
      this.#retryPause.start(0);
      this.#retryBackoff.reset();
    }
    this.#served.serve(bindings);
  }

  #load(wanted: readonly Declaration[], { isUrgent = false } = {}): Promise<State> {
    this.#loading = this.#nextState(wanted, isUrgent)
      .then(
        (next) => this.#adopt(next),
        (error) => this.#fallBack(error),
      )
      .finally(() => (this.#loading = undefined));
    return this.#loading;
  }

  async #nextState(wanted: readonly Declaration[], isUrgent: boolean): Promise<State> {
    const snapshot = await this.#loader.load({
      hasFallback: this.#fallback() !== undefined,
      isUrgent,
      warn: (warning) => this.warn(warning),
      issuesIn: (candidate) => this.#served.issuesIn(candidate, [...this.#inUse(), ...wanted]),
    });
    // While there is a last good state, its configs move together or not at all. Without one, each stands alone.
    const together = this.#served.bind(snapshot, this.#fallback() ? this.#inUse() : []);
    const others = [...this.#served.all, ...this.#invalid, ...this.#preloaded].filter(
      (config) => !together.has(config),
    );
    const bindings = new Map([...together, ...this.#served.bindValid(snapshot, others)]);
    for (const config of others) if (!bindings.has(config)) this.#invalid.add(config);
    return { snapshot, bindings, loadedAt: Date.now(), loadedFor: wanted };
  }

  #inUse(): Declaration[] {
    return [...(this.#state?.bindings.keys() ?? [])];
  }

  #adopt(next: State): State {
    const previous = this.#state;
    this.#state = next;
    this.#status = undefined;
    this.#hasRefreshFailed = false;
    this.#loadError = undefined;
    this.#fresh.start(jittered(this.#settings.ttl));
    this.#staleBackoff.reset();
    this.#serve(next.bindings);
    if (this.#settings.statusLog) attempt(() => this.#logStatus(previous?.bindings, next.bindings));
    return next;
  }

  #logStatus(before: Bindings = new Map(), after: Bindings): void {
    const status = this.status();
    const changed = changedNames(before, after);
    if (status.version === this.#loggedVersion && changed.length === 0) return;
    const event = this.#loggedVersion ? 'stagebind.changed' : 'stagebind.loaded';
    this.#loggedVersion = status.version;
    const { logger } = this.#settings;
    (logger.info ? logger : CONSOLE).info?.({ level: 'INFO', event, ...status, changed });
  }

  /** The last good state, while it may still be served. A snapshot that never bound anything is none. */
  #fallback(): State | undefined {
    const state = this.#state;
    return state?.bindings.size && this.#timeLeftFor(state) > 0 ? state : undefined;
  }

  #timeLeftFor(state: State): number {
    return this.#settings.ttl + this.#settings.maxStale - ageOf(state);
  }

  #fallBack(error: unknown): State {
    const stale = this.#fallback();
    this.#hasRefreshFailed = true;
    this.#loadError = stale ? undefined : error;
    if (!stale) throw error;
    const wait = Math.min(this.#staleBackoff.next(), this.#timeLeftFor(stale));
    this.#fresh.start(wait);
    this.warn({
      event: 'stagebind.refresh-failed',
      message: 'The config could not be refreshed; the last good one stays in use',
      ageMs: ageOf(stale),
      retryInMs: Math.round(wait),
      issues: issuesOf(error),
    });
    return stale;
  }
}

/** Never negative, even if the clock was set back. */
function ageOf({ loadedAt }: State): number {
  return Math.max(0, Date.now() - loadedAt);
}
