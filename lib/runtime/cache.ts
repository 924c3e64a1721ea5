import type { Declaration } from '../environment/declarations.js';
import { Loader } from '../environment/loader.js';
import type { Snapshot } from '../environment/snapshot.js';
import { issuesOf } from '../errors/config-error.js';
import { type Bindings, bindAll } from './bind-all.js';
import type { Settings, Warning } from './settings.js';

/** One snapshot, and the configs in use bound from it. */
export interface State {
  readonly snapshot: Snapshot;
  readonly bindings: Bindings;
  readonly loadedAt: number;
}

export type ChangeHandler = (config: Declaration, next: unknown, previous: unknown, states: readonly State[]) => void;

const JITTER = 0.1;
const FIRST_BACKOFF = 5000;
const MOST_DOUBLINGS = 4;

const jittered = (time: number) => time * (1 + JITTER * (2 * Math.random() - 1));

/** Serves bound config, and refreshes it inside the call that finds it expired. It starts nothing by itself. */
export class Cache {
  readonly #settings: Settings;
  readonly #loader: Loader;
  readonly #onChange: ChangeHandler;
  readonly #latest: Bindings = new Map();
  /** Configs that the current snapshot could not bind. Asking for one again loads afresh. */
  readonly #rejected = new Set<Declaration>();
  #state: State | undefined;
  #loading: Promise<State> | undefined;
  #refreshAt = 0;
  #failures = 0;

  constructor(settings: Settings, onChange: ChangeHandler) {
    this.#settings = settings;
    this.#loader = new Loader(settings.loader);
    this.#onChange = onChange;
  }

  /** The config, if it can be served without loading or binding. */
  ready(config: Declaration): Promise<unknown> | undefined {
    return this.#freshState()?.bindings.get(config)?.promise;
  }

  /** A state in which all these configs are bound. */
  async read(configs: readonly Declaration[]): Promise<State> {
    const fresh = configs.some((config) => this.#rejected.has(config)) ? undefined : this.#freshState();
    if (!fresh) this.#loading ??= this.#refresh(configs).finally(() => (this.#loading = undefined));
    const state = fresh ?? ((await this.#loading) as State);
    const unbound = configs.filter((config) => !state.bindings.has(config));
    try {
      for (const [config, binding] of bindAll(state.snapshot, unbound, undefined, this.#latest)) {
        state.bindings.set(config, binding);
        this.#rejected.delete(config);
      }
      return state;
    } catch (error) {
      for (const config of unbound) this.#rejected.add(config);
      throw error;
    }
  }

  warn(warning: Omit<Warning, 'level'>): void {
    try {
      this.#settings.logger.warn({ level: 'WARN', ...warning });
    } catch {
      // A broken logger must not turn a survivable fault into a failed invocation.
    }
  }

  #freshState(): State | undefined {
    const now = Date.now();
    // A clock that was set back must not stretch the TTL.
    return this.#state && now < this.#refreshAt && now >= this.#state.loadedAt ? this.#state : undefined;
  }

  async #refresh(wanted: readonly Declaration[]): Promise<State> {
    // A snapshot that never bound anything is no config to fall back on.
    const previous = this.#state?.bindings.size ? this.#state : undefined;
    let next: State;
    try {
      // On a cold start, reading the files while SSM answers indexes them and compiles the binder.
      const rehearse = this.#state ? undefined : (partial: Snapshot) => wanted.map((config) => partial.read(config));
      const snapshot = await this.#loader.load({
        hasFallback: previous !== undefined && Date.now() < this.#usableUntil(previous),
        rehearse,
        warn: (warning) => this.warn(warning),
      });
      const bindings = bindAll(snapshot, previous?.bindings.keys() ?? [], previous?.bindings, this.#latest);
      next = { snapshot, bindings, loadedAt: Date.now() };
    } catch (error) {
      if (!previous || Date.now() >= this.#usableUntil(previous)) throw error;
      this.#backOff(previous, error);
      return previous;
    }
    this.#state = next;
    this.#failures = 0;
    this.#refreshAt = next.loadedAt + jittered(this.#settings.ttl);
    for (const [config, old] of previous?.bindings ?? []) {
      const value = next.bindings.get(config)?.value;
      if (value !== old.value) this.#onChange(config, value, old.value, [next, previous as State]);
    }
    return next;
  }

  #usableUntil({ loadedAt }: State): number {
    return loadedAt + this.#settings.ttl + this.#settings.maxStale;
  }

  #backOff(stale: State, error: unknown): void {
    const now = Date.now();
    const first = Math.min(this.#settings.ttl || FIRST_BACKOFF, FIRST_BACKOFF);
    const pause = jittered(first * 2 ** Math.min(this.#failures++, MOST_DOUBLINGS));
    this.#refreshAt = Math.min(now + pause, this.#usableUntil(stale));
    this.warn({
      event: 'stagebind.refresh-failed',
      message: 'The config could not be refreshed; the last good one stays in use',
      stage: stale.snapshot.stage,
      ageMs: now - stale.loadedAt,
      retryInMs: Math.round(this.#refreshAt - now),
      issues: issuesOf(error),
    });
  }
}
