import { Pause } from './pause.js';

const LEAST_TIME_BETWEEN = 1000;

/** Lets calls of `refresh()` cause one load at a time, and at most one a second. */
export class RefreshGate {
  readonly #pause = new Pause();
  #pending: Promise<unknown> | undefined;

  /** Joins the load that is waiting or running, or else starts one. */
  async pass(reload: () => Promise<unknown>): Promise<void> {
    this.#pending ??= this.#whenAllowed(reload).finally(() => (this.#pending = undefined));
    await this.#pending;
  }

  /** A call that comes too soon waits: the last load's values may be the very ones that its caller found wrong. */
  async #whenAllowed(reload: () => Promise<unknown>): Promise<unknown> {
    const wait = this.#pause.remaining;
    if (wait > 0) await new Promise((resolve) => setTimeout(resolve, wait));
    this.#pause.start(LEAST_TIME_BETWEEN);
    return reload();
  }
}
