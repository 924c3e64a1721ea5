type AnyPromise = Promise<unknown>;

/**
 * Runs a synchronous zod parse. If a refinement or transform returns a promise, zod drops it; were that promise to
 * reject, Node would end the process. So the promises of such a parse are marked as handled, and the parse throws.
 *
 * zod never hands them over, but it tests each result with `instanceof Promise`, which shows the first one. Only then is
 * Node asked to report the rest, because doing so from the start would cost every cold start a millisecond.
 */
export function withoutStrayPromises<T>(parse: () => T): T {
  const tested = new Set<AnyPromise>();
  const parents = new Map<AnyPromise, AnyPromise | undefined>();
  let stopCollecting: (() => void) | undefined;
  const stopWatching = watchInstanceOf((promise) => {
    tested.add(promise);
    stopCollecting ??= onNewPromise((made, parent) => parents.set(made, parent));
  });
  try {
    const result = parse();
    // A union goes on to its next option without throwing. It shows in that zod chained a promise, and tested that too.
    const wentAsync = [...parents].some(([promise, parent]) => parent && tested.has(parent) && tested.has(promise));
    if (wentAsync) throw new Error('Encountered a promise during a synchronous parse');
    return result;
  } catch (error) {
    for (const promise of [...tested, ...parents.keys()]) promise.catch(() => {});
    throw error;
  } finally {
    stopWatching();
    stopCollecting?.();
  }
}

function watchInstanceOf(onPromise: (promise: AnyPromise) => void): () => void {
  const before = Object.getOwnPropertyDescriptor(Promise, Symbol.hasInstance);
  const isInstance = Promise[Symbol.hasInstance];
  function watchedIsInstance(this: unknown, value: unknown): boolean {
    const result = isInstance.call(this, value);
    if (result) onPromise(value as AnyPromise);
    return result;
  }
  // Reflect, since it does not throw where the built-ins are frozen.
  Reflect.defineProperty(Promise, Symbol.hasInstance, { value: watchedIsInstance, configurable: true });
  return () => {
    if (before) Reflect.defineProperty(Promise, Symbol.hasInstance, before);
    else Reflect.deleteProperty(Promise, Symbol.hasInstance);
  };
}

function onNewPromise(listener: (promise: AnyPromise, parent: AnyPromise | undefined) => void): () => void {
  return process.getBuiltinModule('node:v8').promiseHooks.onInit(listener) as () => void;
}
