import { delimiter, join } from 'node:path';
import { ConfigError } from '../../../lib/errors/config-error.js';
import { type Deployment, splitVariables } from '../../deployment/deployment.js';
import type { LocalOptions } from '../../deployment/stage.js';
import { LAYER_MODULES } from '../../layer/layer-files.js';
import { Child, onSignals } from '../../local-run/child.js';
import { installLocally, type LocalLayer } from '../../local-run/local-layer.js';
import { watchLayer } from '../../local-run/watch.js';
import { awsVariablesOf } from '../../project/aws-identity.js';
import type { Context, Exit } from '../context.js';
import { say, sayError } from '../output.js';

export async function run(context: Context, command: readonly string[], { watch }: { watch?: boolean }): Exit {
  const options = context.localOptions;
  // The command is none of the functions, so it has none of their own variables.
  const deployment: Deployment = { ...context.deployment(), consumers: [] };
  const layer = installLocally(await context.prepare(deployment, { local: options }), options);
  await context.announceRead(layer.stage);
  // A missing value is left to `get()`, since the command may not use that config.
  if (layer.invalid.length > 0) throw new ConfigError(layer.invalid, deployment.stage);

  const aws = options.offline ? { STAGEBIND_OFFLINE: 'true' } : await awsVariablesOf(deployment.identity ?? {});
  const start = ({ folder }: LocalLayer) =>
    new Child(command, { env: variablesFor(deployment, folder, aws), asGroup: Boolean(watch), say });
  return watch ? runWatching(layer, options, start) : runOnce(start(layer));
}

async function runOnce(child: Child): Exit {
  const stopListening = onSignals((signal) => child.passOn(signal));
  return child.exitCode.finally(stopListening);
}

/** Starts the command again after each valid edit, until a signal ends it. */
function runWatching(first: LocalLayer, options: LocalOptions, start: (layer: LocalLayer) => Child): Exit {
  let child = start(first);
  let isEnding = false;
  // A command that has ended is started again at the next edit, so something must hold the process open.
  const keepAlive = setInterval(() => {}, 2 ** 30);
  void watchLayer(first, options, {
    onEdit: () => say('Rebuilding the config…'),
    async onLayer(layer) {
      say('The config changed; restarting.');
      await child.stop();
      if (!isEnding) child = start(layer);
    },
    onError(error) {
      sayError(error instanceof Error ? error : new Error(String(error)));
      say('The last valid config stays in use.');
    },
  });
  return new Promise<number>((resolve) => {
    onSignals((signal) => {
      child.passOn(signal);
      isEnding ||= signal !== 'SIGUSR2';
      if (isEnding) resolve(child.exitCode);
    });
  }).finally(() => clearInterval(keepAlive));
}

function variablesFor(deployment: Deployment, layer: string, aws: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  const { environment, region, root } = deployment;
  const searchPath = (...folders: (string | undefined)[]) => folders.filter(Boolean).join(delimiter);
  return {
    ...splitVariables(environment).known,
    ...process.env,
    ...aws,
    ...(region && { AWS_REGION: region }),
    STAGEBIND_LAYER: layer,
    NODE_PATH: searchPath(join(layer, LAYER_MODULES), process.env.NODE_PATH),
    PATH: searchPath(process.env.PATH, join(root, 'node_modules/.bin')),
  };
}
