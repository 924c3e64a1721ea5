/** Runs `task` with Date.now, timers and Math.random replaced, jumping from each timer to the next. */
export async function inVirtualTime(seed, task) {
  const real = { now: Date.now, random: Math.random, setTimeout, clearTimeout };
  let now = 0;
  let state = seed;
  // Timers by their millisecond, which keeps their order without a priority queue.
  const timers = new Map();
  Date.now = () => now;
  Math.random = () => {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
    return state / 2 ** 32;
  };
  globalThis.setTimeout = (callback, delay = 0) => {
    const timer = { callback };
    const due = now + Math.max(1, Math.round(delay));
    if (!timers.get(due)?.push(timer)) timers.set(due, [timer]);
    return timer;
  };
  globalThis.clearTimeout = (timer) => {
    if (timer) timer.callback = undefined;
  };
  try {
    const result = task();
    for (; timers.size > 0; now++) {
      const due = timers.get(now);
      if (!due) continue;
      timers.delete(now);
      for (const { callback } of due) callback?.();
      // Lets every promise that the timers settled run to its next wait.
      await new Promise(setImmediate);
    }
    return await result;
  } finally {
    Date.now = real.now;
    Math.random = real.random;
    Object.assign(globalThis, { setTimeout: real.setTimeout, clearTimeout: real.clearTimeout });
  }
}
