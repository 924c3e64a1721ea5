import { attempt } from '../chain/chain.js';
import type { Declaration } from '../environment/declarations.js';
import { fail, messageOf } from '../errors/config-error.js';
import type { Binding } from './bindings.js';
import { Cache, type State } from './cache.js';
import type { Manifest } from './manifest.js';
import { RefreshGate } from './pacing.js';
import { LAMBDA_PRELOAD_OPTION, optsOut } from './preload.js';
import {
  CONSOLE,
  checkRuntimeOptions,
  forLocalRun,
  type RuntimeOptions,
  settingsOf,
  type Warning,
} from './settings.js';
import { type Status, statusBeforeLoad } from './status.js';

export type Listener<T = unknown> = (next: T, previous: T) => unknown;

// The options that change how config is kept, and not what its values are.
const LEAVE_VALUES_ALONE = ['ttl', 'maxStale', 'timeout', 'logger', 'statusLog'];

/** The options, the cache and the listeners that all configs of a process share. */
export class Runtime {
  readonly #listeners = new Map<Declaration, Set<Listener>>();
  #options: RuntimeOptions = {};
  #layer: Manifest | undefined;
  #cache: Cache | undefined;
  #refreshGate = new RefreshGate();
  #expectsPreload = false;
  /** After a preload, `current()` keeps working through a `configure()`, such as a bundled copy of the schema makes. */
  #preloaded: { readonly configs: readonly Declaration[]; cache: Cache } | undefined;

  get options(): RuntimeOptions {
    return this.#options;
  }

  get layer(): Manifest | undefined {
    return this.#layer;
  }

  useLayer(layer: Manifest): void {
    this.#layer = layer;
    this.#cache = undefined;
  }

  configure(options: RuntimeOptions): void {
    this.#check(options);
    const [before, preloaded, cache] = [this.#options, this.#preloaded, this.#loadedCache()];
    this.replaceOptions(options);
    if (!preloaded || !cache) return;
    this.#preloaded = { ...preloaded, cache };
    const added = Object.entries(options).flatMap(([name, value]) =>
      value === undefined || name in before || LEAVE_VALUES_ALONE.includes(name) ? [] : name,
    );
    if (added.length === 0) return;
    const message = `configure() set ${added.join(', ')} after the preload, which did without; call it in the schema module`;
    this.#warn('stagebind.configured-late', message);
  }

  /** Forgets all that was loaded, even by a preload. */
  replaceOptions(options: RuntimeOptions): void {
    this.#options = options;
    this.#cache = undefined;
    this.#preloaded = undefined;
    this.#refreshGate = new RefreshGate();
  }

  /** The same, until the function that it returns is called. */
  overrideOptions(options: RuntimeOptions): () => void {
    this.#check(options);
    const [before, preloaded] = [this.#options, this.#preloaded];
    this.replaceOptions(options);
    return () => {
      this.replaceOptions(before);
      this.#preloaded = preloaded;
    };
  }

  async preload(configs: readonly Declaration[]): Promise<void> {
    const cache = this.#openCache();
    await cache.read(configs);
    this.#preloaded = { configs, cache };
  }

  /** Warns once the module that is loading has run, unless the warning has been called off by then. */
  expectPreload(): void {
    this.#expectsPreload = !optsOut(process.env);
    queueMicrotask(() => {
      if (!this.#expectsPreload) return;
      this.#expectsPreload = false;
      const remedy = `attach the layer and add ${LAMBDA_PRELOAD_OPTION} to NODE_OPTIONS, or set STAGEBIND_PRELOAD=false`;
      const message = `The config was not preloaded, so current() and its variables in process.env are missing: ${remedy}`;
      this.#warn('stagebind.not-preloaded', message);
    });
  }

  /** For the preload itself, and for a tool that loads a layer only to look at it. */
  skipPreloadWarning(): void {
    this.#expectsPreload = false;
  }

  current(config: Declaration): unknown {
    const cache = this.#loadedCache();
    if (cache) return cache.current(config);
    const hints = ['turn on the setting `preload`, or call `await get()` first'];
    if (optsOut(process.env)) hints.push('a child process or a worker is preloaded only with STAGEBIND_PRELOAD=always');
    const message = 'has no value yet, because there was no preload and current() starts no load';
    return fail({ code: 'unavailable', name: config.prefix || 'the config', message, hints });
  }

  status(): Status {
    return (this.#loadedCache() ?? this.#cache)?.status() ?? statusBeforeLoad(this.#layer?.files.stage);
  }

  get(config: Declaration): Promise<unknown> {
    return this.#cache?.ready(config) ?? this.read([config]).then(({ bindings }) => bindings.get(config)?.value);
  }

  async read(configs: readonly Declaration[]): Promise<State> {
    return this.#openCache().read(configs);
  }

  async refresh(config: Declaration): Promise<unknown> {
    const cache = this.#openCache();
    await this.#refreshGate.pass(() => cache.reload([config]));
    return cache.readLoaded([config]).bindings.get(config)?.value;
  }

  onChange(config: Declaration, listener: Listener): () => void {
    const listeners = this.#listeners.get(config) ?? new Set();
    this.#listeners.set(config, listeners.add(listener));
    return () => void listeners.delete(listener);
  }

  /** A wrong option fails at once, where the mistake is. A wrong variable is left to the first get(). */
  #check(options: RuntimeOptions): void {
    checkRuntimeOptions(options);
    settingsOf({ env: {}, ...options }, this.#layer);
  }

  #openCache(): Cache {
    this.#cache ??= new Cache(
      settingsOf(forLocalRun(this.#options, this.#layer), this.#layer),
      (...change) => this.#notify(...change),
      this.#preloaded?.configs,
    );
    return this.#cache;
  }

  #loadedCache(): Cache | undefined {
    return this.#cache?.hasLoaded ? this.#cache : this.#preloaded?.cache;
  }

  #warn(event: Warning['event'], message: string): void {
    const { logger = CONSOLE } = this.#options;
    attempt(() => logger.warn({ level: 'WARN', stage: this.#layer?.files.stage, event, message }));
  }

  #notify(config: Declaration, next: Binding, previous: Binding): void {
    const report = (error: unknown) => {
      // The listener saw the old secrets as well as the new.
      const cause = [next, previous].reduce(
        (text, { snapshot, reading }) => snapshot.secrecy.scrubber(reading)(text),
        messageOf(error),
      );
      const message = `A listener of ${config.isEnv ? 'defineEnv()' : config.prefix} failed: ${cause}`;
      this.#cache?.warn({ event: 'stagebind.listener-failed', message });
    };
    // Not awaited: a listener that calls get() would wait for the refresh that is waiting for it.
    for (const listener of [...(this.#listeners.get(config) ?? [])])
      new Promise((resolve) => resolve(listener(next.value, previous.value))).catch(report);
  }
}
