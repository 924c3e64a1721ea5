import { onTestFinished } from 'vitest';

const real = { now: Date.now, random: Math.random };

function restore() {
  Date.now = real.now;
  Math.random = real.random;
}

/** Virtual time for tasks that run side by side: one wakes only when all the others are asleep or over. */
export class Timeline {
  now = 1_800_000_000_000;
  #sleepers = [];
  #awake = 0;

  constructor(seed = 1) {
    let state = seed;
    const random = () => {
      state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
      return state / 2 ** 32;
    };
    // Not spies, which would keep every call of a long run.
    Date.now = () => this.now;
    Math.random = random;
    onTestFinished(restore);
  }

  async run(task) {
    this.#awake++;
    try {
      return await task();
    } finally {
      this.leave();
    }
  }

  sleep(milliseconds) {
    return new Promise((wake) => {
      this.#sleepers.push({ at: this.now + milliseconds, wake });
      this.leave();
    });
  }

  /** For a task that goes no further. */
  leave() {
    if (--this.#awake > 0 || this.#sleepers.length === 0) return;
    const { at, wake } = this.#sleepers.sort((a, b) => a.at - b.at).shift();
    this.now = Math.max(this.now, at);
    this.#awake++;
    wake();
  }
}
