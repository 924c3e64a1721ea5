/**
 * Runs a synchronous zod parse. If a refinement or transform returns a promise, zod throws and drops the promise; were
 * that to reject, Node would end the process. So when `parse` throws, the promises that it made are marked as handled.
 *
 * zod never hands them over, but it tests each result with `instanceof Promise`, which shows the first one. Only then is
 * Node asked to report the rest, because doing so from the start would cost every cold start a millisecond.
 */
export function withoutStrayPromises<T>(parse: () => T): T {
  const promises: Promise<unknown>[] = [];
  let stopCollecting: (() => void) | undefined;
  const stopWatching = watchInstanceOf((promise) => {
    promises.push(promise);
    stopCollecting ??= collectNewPromises(promises);
  });
  try {
    return parse();
  } catch (error) {
    for (const promise of [...promises]) promise.catch(() => {});
    throw error;
  } finally {
    stopWatching();
    stopCollecting?.();
  }
}

function watchInstanceOf(onPromise: (promise: Promise<unknown>) => void): () => void {
  const before = Object.getOwnPropertyDescriptor(Promise, Symbol.hasInstance);
  const isInstance = Promise[Symbol.hasInstance];
  function watchedIsInstance(this: unknown, value: unknown): boolean {
    const result = isInstance.call(this, value);
    if (result) onPromise(value as Promise<unknown>);
    return result;
  }
  // Reflect, since it does not throw where the built-ins are frozen.
  Reflect.defineProperty(Promise, Symbol.hasInstance, { value: watchedIsInstance, configurable: true });
  return () => {
    if (before) Reflect.defineProperty(Promise, Symbol.hasInstance, before);
    else Reflect.deleteProperty(Promise, Symbol.hasInstance);
  };
}

function collectNewPromises(into: Promise<unknown>[]): () => void {
  return process.getBuiltinModule('node:v8').promiseHooks.onInit((promise) => into.push(promise)) as () => void;
}
