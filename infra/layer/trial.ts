import { fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative } from 'node:path';
import type { ConfigIssue } from '../../lib/errors/config-error.js';
import { fail } from '../../lib/errors/config-error.js';
import { FILE_HINT, loadFault } from '../bundling/load-fault.js';
import { packageRoot } from '../bundling/package-root.js';
import { isInPackage, type UserBundle } from '../bundling/user-bundle.js';
import { type Deployment, moduleName } from '../deployment/deployment.js';
import { LAYER_MODULES, type LayerFiles, writeLayer } from './layer-files.js';
import type { TrialFault } from './trial-child.js';

export type LayerWarning = Omit<ConfigIssue, 'code'>;

/** Loads and binds a layer away from the project's node_modules, so that what would fail in Lambda fails here. */
export async function tryLayer(
  files: LayerFiles,
  deployment: Deployment,
  schemaPath: string,
  schemaCode: UserBundle,
): Promise<LayerWarning[]> {
  const name = relative(deployment.root, schemaPath);
  const opt = realpathSync(mkdtempSync(join(tmpdir(), 'stagebind-trial-')));
  try {
    writeLayer(files, opt);
    const modules = join(opt, LAYER_MODULES);
    const fault = await runTrial(modules, deployment);
    if (fault) {
      const origins = schemaCode.originsOf(fault.stack, join(modules, moduleName(deployment), 'index.cjs'));
      const message = `does not ${fault.during} from the layer: ${fault.message.replaceAll(opt, '/opt')}`;
      fail(loadFault(name, message, origins));
    }
  } finally {
    rmSync(opt, { recursive: true, force: true });
  }
  // Code that did not run, or that caught its error, may still look for a file that the layer lacks.
  const ownUses = schemaCode.usesOfOwnPlace().filter((origin) => !isInPackage(origin));
  const message = 'asks for its own path, which in Lambda lies in the layer, with none of your files beside it';
  return ownUses.map((origin) => ({ name, message, origin, hints: [FILE_HINT] }));
}

async function runTrial(modules: string, deployment: Deployment): Promise<TrialFault | null> {
  const { NODE_PATH: _path, NODE_OPTIONS: _options, ...env } = process.env;
  const child = fork(join(packageRoot(), 'dist/esm/infra/layer/trial-child.js'), [modules, moduleName(deployment)], {
    // A path that is relative to the working folder may be in the function's own zip.
    cwd: deployment.root,
    env,
    execArgv: ['--no-global-search-paths'],
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
  });
  let fault: TrialFault | null = { during: 'load', message: 'its process ended early', stack: '' };
  child.once('message', (reply: { fault: TrialFault | null }) => {
    fault = reply.fault;
  });
  await once(child, 'close');
  return fault;
}
