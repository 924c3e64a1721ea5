// preload.mjs in a layer. Given to Node with `--import`, it loads the config before the handler's module.
import { isLambda } from './runtime/find-layer.js';
import { optsOut } from './runtime/preload.js';

const { env } = process;
const TIME_TO_REPORT = 2000;

/** Lambda's runtime client has not started yet. Without this, the caller would learn only that the process exited. */
async function reportInitError(error: unknown): Promise<void> {
  if (!isLambda() || !env.AWS_LAMBDA_RUNTIME_API) return;
  const { name = 'Error', message = String(error), stack = '' } = Object(error);
  await fetch(`http://${env.AWS_LAMBDA_RUNTIME_API}/2018-06-01/runtime/init/error`, {
    method: 'POST',
    headers: { 'Content-Type': 'application/json', 'Lambda-Runtime-Function-Error-Type': `Runtime.${name}` },
    body: JSON.stringify({ errorType: name, errorMessage: message, stackTrace: stack.split('\n') }),
    signal: AbortSignal.timeout(TIME_TO_REPORT),
  });
}

if (!optsOut(env)) {
  try {
    await process
      .getBuiltinModule('node:module')
      .createRequire(import.meta.url)('./index.cjs')
      .preload();
  } catch (error) {
    await reportInitError(error).catch(() => {});
    throw error;
  }
  // Child processes and workers inherit the variables, and need not load. But with concurrency, handlers run in workers.
  if (env.STAGEBIND_PRELOAD !== 'always' && !env.AWS_LAMBDA_MAX_CONCURRENCY) env.STAGEBIND_PRELOAD = 'false';
}
