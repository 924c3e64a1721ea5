import type { Declaration } from '../environment/declarations.js';
import { messageOf } from '../errors/config-error.js';
import type { Binding } from './bindings.js';
import { Cache, type State } from './cache.js';
import type { Manifest } from './manifest.js';
import { RefreshGate } from './pacing.js';
import { checkRuntimeOptions, forLocalRun, type RuntimeOptions, settingsOf } from './settings.js';

export type Listener<T = unknown> = (next: T, previous: T) => unknown;

/** The options, the cache and the listeners that all configs of a process share. */
export class Runtime {
  readonly #listeners = new Map<Declaration, Set<Listener>>();
  #options: RuntimeOptions = {};
  #layer: Manifest | undefined;
  #cache: Cache | undefined;
  #refreshGate = new RefreshGate();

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
    checkRuntimeOptions(options);
    // A wrong option fails here, where the mistake is. A wrong variable is left to the first get().
    settingsOf({ env: {}, ...options }, this.#layer);
    this.replaceOptions(options);
  }

  replaceOptions(options: RuntimeOptions): void {
    this.#options = options;
    this.#cache = undefined;
    this.#refreshGate = new RefreshGate();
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

  #openCache(): Cache {
    this.#cache ??= new Cache(settingsOf(forLocalRun(this.#options, this.#layer), this.#layer), (...change) =>
      this.#notify(...change),
    );
    return this.#cache;
  }

  #notify(config: Declaration, next: Binding, previous: Binding): void {
    const report = (error: unknown) => {
      // The listener saw the old secrets as well as the new.
      const cause = [next, previous].reduce(
        (text, { snapshot, reading }) => snapshot.secrecy.scrubber(reading)(text),
        messageOf(error),
      );
      const message = `A listener of ${config.prefix} failed: ${cause}`;
      this.#cache?.warn({ event: 'stagebind.listener-failed', message });
    };
    // Not awaited: a listener that calls get() would wait for the refresh that is waiting for it.
    for (const listener of [...(this.#listeners.get(config) ?? [])])
      new Promise((resolve) => resolve(listener(next.value, previous.value))).catch(report);
  }
}
