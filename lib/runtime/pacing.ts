const JITTER = 0.1;
const MOST_DOUBLINGS = 4;

/** Spreads out instances that started together. */
export const jittered = (time: number): number => time * (1 + JITTER * (2 * Math.random() - 1));

/** A stretch of time in which something is not done again. */
export class Pause {
  #from = 0;
  #until = 0;

  /** A clock that is set back ends the pause, rather than stretching it. The next one runs as usual. */
  get isActive(): boolean {
    const now = Date.now();
    return now >= this.#from && now < this.#until;
  }

  get remaining(): number {
    return this.isActive ? this.#until - Date.now() : 0;
  }

  start(milliseconds: number): void {
    this.#from = Date.now();
    this.#until = this.#from + milliseconds;
  }
}

/** Waits that double with each failure in a row, up to 16 times the first. */
export class Backoff {
  readonly #first: number;
  #failures = 0;

  constructor(first: number) {
    this.#first = first;
  }

  next(): number {
    return jittered(this.#first * 2 ** Math.min(this.#failures++, MOST_DOUBLINGS));
  }

  reset(): void {
    this.#failures = 0;
  }
}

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
