export type MaybePromise<T> = T | Promise<T>;

/**
 * Like `then`, but with no wait for a value that is already there. In a layer every `import()` is built as a
 * `require()`, so code that is chained with this has all loaded by the time that the layer's own import returns.
 */
export function after<T, U>(value: MaybePromise<T>, next: (value: T) => MaybePromise<U>): MaybePromise<U> {
  return isPromise(value) ? value.then(next) : next(value);
}

// Not `instanceof`: under a test runner, `import()` may give a promise of another realm.
function isPromise<T>(value: MaybePromise<T>): value is Promise<T> {
  return typeof Object(value).then === 'function';
}
