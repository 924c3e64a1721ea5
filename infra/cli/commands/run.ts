import { delimiter, join } from 'node:path';
import { ConfigError } from '../../../lib/errors/config-error.js';
import { bindAll, variablesOf } from '../../../lib/runtime/bindings.js';
import { chooseConfigs, listedConfigs, needsPreload, optsOut } from '../../../lib/runtime/preload.js';
import { exportVariables, withoutExported } from '../../../lib/sources/exported.js';
import { type Deployment, plainConsumer, splitVariables } from '../../deployment/deployment.js';
import { configList, preloadOptionFor, withoutPreloadOption, withPreloadOption } from '../../deployment/preload.js';
import { type LocalOptions, snapshotOf } from '../../deployment/stage.js';
import { LAYER_MODULES } from '../../layer/layer-files.js';
import { Child, onSignals } from '../../local-run/child.js';
import { installLocally, type LocalLayer } from '../../local-run/local-layer.js';
import { watchLayer } from '../../local-run/watch.js';
import { awsVariablesOf } from '../../project/aws-identity.js';
import type { Context, Exit } from '../context.js';
import { say, sayError } from '../output.js';

export async function run(context: Context, command: readonly string[], { watch }: { watch?: boolean }): Exit {
  const options = context.localOptions;
  const service = context.deployment();
  const consumer = context.consumer(service);
  // Without --function the command is none of the functions, so it has none of their own variables.
  const deployment: Deployment = { ...service, consumers: consumer ? [consumer] : [] };
  const layer = installLocally(await context.prepare(deployment, { local: options }), options);
  await context.announceRead(layer.stage);
  // Without a preload, a missing value is left to `get()`, since the command may not use that config.
  if (layer.invalid.length > 0) throw new ConfigError(layer.invalid, deployment.stage);

  const aws = options.offline ? { STAGEBIND_OFFLINE: 'true' } : await awsVariablesOf(deployment.identity ?? {});
  const prepare: PrepareCommand = async (next) => {
    const env = await withPreload(context, next, variablesFor(next, aws));
    return () => new Child(command, { env, asGroup: Boolean(watch), say });
  };
  const start = await prepare(layer);
  return watch ? runWatching(layer, start, options, prepare) : runOnce(start());
}

/** Gives a function that starts the command. It throws if the layer's config cannot be preloaded. */
type PrepareCommand = (layer: LocalLayer) => Promise<() => Child>;

async function runOnce(child: Child): Exit {
  const stopListening = onSignals((signal) => child.passOn(signal));
  return child.exitCode.finally(stopListening);
}

/** Starts the command again after each valid edit, until a signal ends it. */
async function runWatching(
  first: LocalLayer,
  startFirst: () => Child,
  options: LocalOptions,
  prepare: PrepareCommand,
): Exit {
  let child: Child;
  let isEnding = false;
  // A command that has ended is started again at the next edit, so something must hold the process open.
  const keepAlive = setInterval(() => {}, 2 ** 30);
  await watchLayer(first, options, {
    onEdit: () => say('Rebuilding the config…'),
    async onLayer(layer) {
      const start = await prepare(layer);
      say('The config changed; restarting.');
      await child.stop();
      if (!isEnding) child = start();
    },
    onError(error) {
      sayError(error instanceof Error ? error : new Error(String(error)));
      say('The last valid config stays in use.');
    },
  });
  // Only now, so that an edit which follows the command's first output is seen.
  child = startFirst();
  return new Promise<number>((resolve) => {
    onSignals((signal) => {
      child.passOn(signal);
      isEnding ||= signal !== 'SIGUSR2';
      if (isEnding) resolve(child.exitCode);
    });
  }).finally(() => clearInterval(keepAlive));
}

function variablesFor({ stage: { deployment }, folder: layer }: LocalLayer, aws: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  const { region, root } = deployment;
  const [{ environment, configs, preload } = plainConsumer(deployment)] = deployment.consumers;
  const { NODE_OPTIONS } = process.env;
  const searchPath = (...folders: (string | undefined)[]) => folders.filter(Boolean).join(delimiter);
  return {
    ...splitVariables(environment).known,
    ...(configs && { STAGEBIND_CONFIGS: configList(configs) }),
    ...(preload === false && { STAGEBIND_PRELOAD: 'false' }),
    ...withoutExported(process.env),
    // This may be a run inside that of another stage.
    ...(NODE_OPTIONS && { NODE_OPTIONS: withoutPreloadOption(NODE_OPTIONS) }),
    ...aws,
    ...(region && { AWS_REGION: region }),
    STAGEBIND_LAYER: layer,
    NODE_PATH: searchPath(join(layer, LAYER_MODULES), process.env.NODE_PATH),
    PATH: searchPath(process.env.PATH, join(root, 'node_modules/.bin')),
  };
}

/** The command may not be Node, so its variables are loaded here. Each Node process also preloads, for `current()`. */
async function withPreload(
  context: Context,
  { stage, folder }: LocalLayer,
  own: NodeJS.ProcessEnv,
): Promise<NodeJS.ProcessEnv> {
  const env = { ...own };
  const names = listedConfigs(env);
  const configs = chooseConfigs(stage.definitions, names);
  const { preload } = stage.manifest;
  const isOn = stage.deployment.consumers[0]?.preload ?? preload.isOn;
  if (optsOut(env) || !needsPreload({ ...preload, isOn }, names)) return env;
  const snapshot = await snapshotOf(stage, {}, { ...(await context.conditions(stage.deployment)), shell: own });
  exportVariables(variablesOf(bindAll(snapshot, configs, undefined, new Map())), env);
  const NODE_OPTIONS = withPreloadOption(env.NODE_OPTIONS ?? '', preloadOptionFor(join(folder, LAYER_MODULES)));
  // The program is often a child of npm, tsx or a test runner.
  return { ...env, NODE_OPTIONS, STAGEBIND_PRELOAD: 'always' };
}
