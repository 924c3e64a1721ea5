import { Pause } from './pause.js';

const LEAST_TIME_BETWEEN = 1000;

/** Lets calls of `refresh()` cause one load at a time, and at most one a second. */
export class RefreshGate {
  readonly #pause = new Pause();
  #running: Promise<unknown> | undefined;

  /** Joins the load that is running, or starts one if it is time. Either way, what is loaded is then up to date. */
  async pass(reload: () => Promise<unknown>): Promise<void> {
    if (!this.#running && !this.#pause.holds) {
      this.#running = reload().finally(() => {
        this.#running = undefined;
        this.#pause.start(LEAST_TIME_BETWEEN);
      });
    }
    await this.#running;
  }
}
