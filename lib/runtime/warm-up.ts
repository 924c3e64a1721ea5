import { declarations } from '../environment/declarations.js';
import { Loader } from '../environment/loader.js';
import { needsRehearsal } from '../environment/rehearse.js';
import { startLoadingCertificates } from '../remote/http/warm-up.js';
import { isLambda } from './find-layer.js';
import type { Runtime } from './runtime.js';
import { settingsOf } from './settings.js';

/**
 * Lambda gives init a whole core, and the handler only a share of one, so a layer does at import all that the first
 * `get()` can be spared. It sends no request and keeps no setting: the function may still change those.
 */
export class WarmUp {
  readonly #runtime: Runtime;
  #hasRun = false;

  constructor(runtime: Runtime) {
    this.#runtime = runtime;
  }

  /** For when the runtime has loaded, and no config is defined yet. */
  begin(): void {
    if (!isWanted()) return;
    attempt(() => {
      const { paths = [] } = this.#loaderOptions().ssm || {};
      if (paths.length > 0) startLoadingCertificates();
    });
    // A function may define configs of its own. This runs when its module has loaded, which is still during init.
    queueMicrotask(() => this.run());
  }

  /** For when configs have been defined. */
  run(): void {
    if (!isWanted() || this.#runtime.hasStarted) return;
    const configs = declarations().filter(needsRehearsal);
    if (this.#hasRun && configs.length === 0) return;
    this.#hasRun = true;
    attempt(() => new Loader(this.#loaderOptions()).warmUp(configs));
  }

  #loaderOptions() {
    return settingsOf(this.#runtime.options, this.#runtime.layer).loader;
  }
}

function isWanted(): boolean {
  return isLambda() && !/^(false|off|no|0)$/i.test(process.env.STAGEBIND_WARM_UP?.trim() ?? '');
}

function attempt(step: () => void): void {
  try {
    step();
  } catch {
    // The first get() meets the same fault, and reports it.
  }
}
