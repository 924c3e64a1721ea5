import { fail } from '../../lib/errors/config-error.js';

const OLDEST_NODE = 20;

/** On an older runtime the layer would deploy, and then fail at the first invocation. */
export function demandNodeRuntime(name: string, runtime: string, hints: readonly string[]): void {
  const major = Number(/^nodejs(\d+)/.exec(runtime)?.[1]);
  if (major < OLDEST_NODE)
    fail({
      code: 'option',
      name,
      message: `runs on ${runtime}, and the layer needs nodejs${OLDEST_NODE}.x or later`,
      hints,
    });
}
