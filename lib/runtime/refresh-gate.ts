import { Pause } from './pause.js';

const LEAST_TIME_BETWEEN = 1000;

/** Lets calls of `refresh()` cause one load at a time, and at most one a second. */
export class RefreshGate {
  readonly #pause = new Pause();
  #running: Promise<unknown> | undefined;
  #waiting: Promise<unknown> | undefined;

  /** Joins only a load that has yet to start. One that has started may have read the value that the caller found wrong. */
  async pass(reload: () => Promise<unknown>): Promise<void> {
    this.#waiting ??= this.#startWhenAllowed(reload);
    await this.#waiting;
  }

  async #startWhenAllowed(reload: () => Promise<unknown>): Promise<unknown> {
    await this.#running?.catch(() => {});
    const wait = this.#pause.remaining;
    if (wait > 0) await new Promise((resolve) => setTimeout(resolve, wait));
    this.#pause.start(LEAST_TIME_BETWEEN);
    this.#waiting = undefined;
    this.#running = reload();
    return this.#running;
  }
}
