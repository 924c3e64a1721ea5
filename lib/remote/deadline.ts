/** One time limit for all that a load waits for. Its timer lives only as long as the load. */
export class Deadline {
  readonly timeout: number;
  readonly #timer: NodeJS.Timeout;
  readonly #start = Date.now();
  // Each task gets a signal of its own, because Node warns once one has more than ten listeners.
  readonly #waiting = new Set<() => void>();
  #over = false;

  constructor(timeout: number) {
    this.timeout = timeout;
    this.#timer = setTimeout(() => this.end(), timeout);
  }

  get over(): boolean {
    return this.#over;
  }

  get remaining(): number {
    return this.#start + this.timeout - Date.now();
  }

  /** Stops all that is still under way. */
  end(): void {
    this.#over = true;
    clearTimeout(this.#timer);
    for (const stop of this.#waiting) stop();
  }

  /** Rejects with TIMED_OUT at the deadline, even if the task ignores its signal. */
  run<T>(task: (signal: AbortSignal) => T | Promise<T>): Promise<T> {
    if (this.#over) return Promise.reject(TIMED_OUT);
    return new Promise((resolve, reject) => {
      const controller = new AbortController();
      const stop = () => {
        reject(TIMED_OUT);
        controller.abort();
      };
      this.#waiting.add(stop);
      new Promise<T>((settle) => settle(task(controller.signal)))
        .finally(() => this.#waiting.delete(stop))
        .then(resolve, reject);
    });
  }

  sleep(milliseconds: number): Promise<void> {
    return this.run(
      (signal) =>
        new Promise((resolve) => {
          const timer = setTimeout(resolve, milliseconds);
          signal.addEventListener('abort', () => clearTimeout(timer));
        }),
    );
  }
}

export const TIMED_OUT = { code: 'Timeout' } as const;
