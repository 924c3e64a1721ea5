import type { Declaration } from '../environment/declarations.js';
import { messageOf } from '../errors/config-error.js';
import { Cache, type State } from './cache.js';
import type { Manifest } from './manifest.js';
import { checkRuntimeOptions, type RuntimeOptions, settingsOf } from './settings.js';

export type Listener<T = unknown> = (next: T, previous: T) => unknown;

/** The options, the cache and the listeners that all configs of a process share. */
export class Runtime {
  readonly #listeners = new Map<Declaration, Set<Listener>>();
  #options: RuntimeOptions = {};
  #layer: Manifest | undefined;
  #cache: Cache | undefined;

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
    // Fails here, where the mistake is, rather than at the first get().
    settingsOf(options, this.#layer);
    this.replaceOptions(options);
  }

  replaceOptions(options: RuntimeOptions): void {
    this.#options = options;
    this.#cache = undefined;
  }

  get(config: Declaration): Promise<unknown> {
    return this.#cache?.ready(config) ?? this.read([config]).then(({ bindings }) => bindings.get(config)?.value);
  }

  async read(configs: readonly Declaration[]): Promise<State> {
    this.#cache ??= new Cache(settingsOf(this.#options, this.#layer), (...change) => this.#notify(...change));
    return this.#cache.read(configs);
  }

  onChange(config: Declaration, listener: Listener): () => void {
    const listeners = this.#listeners.get(config) ?? new Set();
    this.#listeners.set(config, listeners.add(listener));
    return () => void listeners.delete(listener);
  }

  #notify(config: Declaration, next: unknown, previous: unknown, states: readonly State[]): void {
    const report = (error: unknown) => {
      // The listener saw the old secrets as well as the new.
      const cause = states.reduce(
        (text, { snapshot, bindings }) => snapshot.secrecy.scrubber(bindings.get(config)?.reading)(text),
        messageOf(error),
      );
      this.#cache?.warn({
        event: 'stagebind.listener-failed',
        message: `A listener of ${config.prefix} failed: ${cause}`,
        stage: states[0]?.snapshot.stage,
      });
    };
    // Not awaited: a listener that calls get() would wait for the refresh that is waiting for it.
    for (const listener of [...(this.#listeners.get(config) ?? [])])
      new Promise((resolve) => resolve(listener(next, previous))).catch(report);
  }
}
