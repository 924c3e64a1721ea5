import { fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative } from 'node:path';
import { CANNOT_BE_ASYNC } from '../../lib/binding/zod-run.js';
import { ConfigError, fail } from '../../lib/errors/config-error.js';
import { type Deployment, moduleName } from '../deployment/deployment.js';
import type { SchemaModule } from '../deployment/schema-module.js';
import { packageRoot } from '../package-files.js';
import { LAYER_MODULES, type LayerFiles, writeLayer } from './layer-files.js';
import type { TrialResult } from './trial-child.js';

/** Loads and binds a layer away from the project's node_modules, so that what would fail in Lambda fails here. */
export async function tryLayer(
  files: LayerFiles,
  deployment: Deployment,
  { path, bundle }: SchemaModule,
): Promise<void> {
  const name = relative(deployment.root, path);
  const { opt, thrown, issues = [] } = await runTrial(files, deployment);
  const issueFor = (failure: string, message: string, stack = '') => {
    const ranAs = join(opt, LAYER_MODULES, moduleName(deployment), 'index.cjs');
    return bundle.issueFor(name, `${failure} from the layer: ${message.replaceAll(opt, '/opt')}`, stack, ranAs);
  };
  if (thrown) fail(issueFor('does not load', thrown.message, thrown.stack));

  // Values are missing without SSM, so only two kinds of issue show that the layer itself is wrong.
  const asyncParts = issues.filter(({ message }) => message.includes(CANNOT_BE_ASYNC));
  if (asyncParts.length > 0) throw new ConfigError(asyncParts, deployment.stage);
  const missingFile = issues.find(({ message }) => message.includes(opt));
  if (missingFile) {
    const origin = bundle.firstUseOfOwnPath();
    fail({ ...issueFor(`does not bind ${missingFile.name}`, missingFile.message), origin });
  }
}

/** `opt` is the folder that stood for Lambda's /opt. */
async function runTrial(files: LayerFiles, deployment: Deployment): Promise<TrialResult & { opt: string }> {
  const opt = realpathSync(mkdtempSync(join(tmpdir(), 'stagebind-trial-')));
  try {
    writeLayer(files, opt);
    const { NODE_PATH: _path, NODE_OPTIONS: _options, ...env } = process.env;
    const args = [join(opt, LAYER_MODULES), moduleName(deployment)];
    const child = fork(join(packageRoot(), 'dist/esm/infra/layer/trial-child.js'), args, {
      // A path that is relative to the working folder may be in the function's own zip.
      cwd: deployment.root,
      env,
      execArgv: ['--no-global-search-paths'],
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
    });
    let result: TrialResult = { thrown: { message: 'its process ended early', stack: '' } };
    child.once('message', (reply: TrialResult) => {
      result = reply;
    });
    await once(child, 'close');
    return { ...result, opt };
  } finally {
    rmSync(opt, { recursive: true, force: true });
  }
}
