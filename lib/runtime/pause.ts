const JITTER = 0.1;
const MOST_DOUBLINGS = 4;

/** Spreads out instances that started together. */
export const jittered = (time: number): number => time * (1 + JITTER * (2 * Math.random() - 1));

/** A stretch of time in which something is not done again. */
export class Pause {
  #from = 0;
  #until = 0;

  /** A clock that is set back ends the pause, rather than stretching it. The next one holds as usual. */
  get holds(): boolean {
    const now = Date.now();
    return now >= this.#from && now < this.#until;
  }

  get remaining(): number {
    return this.holds ? this.#until - Date.now() : 0;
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
