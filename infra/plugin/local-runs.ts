import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { ConfigError, messageOf } from '../../lib/errors/config-error.js';
import { readLocalEnv } from '../../lib/files/local-env.js';
import { asksForOffline } from '../../lib/runtime/settings.js';
import { connectSsm } from '../aws/ssm-access.js';
import { type Consumer, type DeclaredVariables, splitVariables } from '../deployment/deployment.js';
import { localEnvOf } from '../deployment/local-env.js';
import { describePlace, placeOf } from '../deployment/place.js';
import { configsVariable, isPreloaded, preloadOptionFor, preloadVariables } from '../deployment/preload.js';
import { stageWarnings } from '../deployment/stage-warnings.js';
import { LAYER_MODULES } from '../layer/layer-files.js';
import { buildLocalLayer, errorOf, type LocalLayer } from '../local-run/local-layer.js';
import { watchLayer } from '../local-run/watch.js';
import { awsIdentityOf, awsVariablesOf } from '../project/aws-identity.js';
import type { Host } from './host.js';
import { forgetHandlers, useLayerHere } from './in-process.js';

// serverless-offline looks local layers up by ARN. This one names nothing in AWS.
const DOCKER_LAYER = 'arn:aws:lambda:us-east-1:000000000000:layer:stagebind-local:1';

function isOffline(host: Host): boolean {
  return asksForOffline({ ...splitVariables(host.deployment.environment).known, ...process.env });
}

/** `invoke local` runs the handler in this process. */
export async function prepareInvoke(host: Host): Promise<void> {
  const { deployment } = host;
  const invoked = deployment.consumers.filter(({ name }) => name === host.options.function);
  if (invoked.length === 0) return;
  host.warn(await stageWarnings(deployment));
  // The framework has put these in process.env by now. As the shell's do, they win over local.env.
  const given = [host.options.env ?? []].flat().map((option) => option.replace(/=.*/s, ''));
  const shell = Object.fromEntries(given.map((name) => [name, process.env[name]]));
  const layer = await buildLocalLayer(deployment, { offline: isOffline(host), shell });
  Object.assign(process.env, ...invoked.map((each) => configsVariable(layer.stage.manifest, each)));
  await useLayerHere(layer, invoked);
}

/** Gives serverless-offline's functions the layer, and a new one after each valid edit. */
export async function prepareOffline(host: Host): Promise<void> {
  const { deployment } = host;
  if (deployment.consumers.length === 0) return;
  host.warn(await stageWarnings(deployment));
  const others = host.nodeFunctionsWithoutLayer;
  if (others.length > 0)
    host.notice(`${others.join(', ')}: not in custom.stagebind.functions, so without this stage's config.`);
  const options = { offline: isOffline(host) };
  const first = await buildLocalLayer(deployment, options);
  const report = (error: unknown) =>
    host.log.error(error instanceof ConfigError ? `ConfigError: ${error.message}` : messageOf(error));
  if (errorOf(first)) report(errorOf(first));
  if (!options.offline) await reachAwsAsDeployer(host, first);

  const provide = providerFor(host);
  await provide(first);
  void watchLayer(first, options, {
    onEdit: () => host.notice('Rebuilding the config…'),
    async onLayer(layer) {
      await provide(layer);
      if (runMode(host) === 'in-process') forgetHandlers(layer);
      // Ends the workers and containers, so that the next invocation starts a new one.
      await host.serverless.pluginManager.spawn('offline:functionsUpdated');
      host.notice('The config changed, and the next invocation has it.');
    },
    onError(error) {
      report(error);
      host.notice('The last valid config stays in use.');
    },
  });
}

/** serverless-offline ignores `provider.profile`, so its functions would read another account's SSM. */
async function reachAwsAsDeployer(host: Host, { stage }: LocalLayer): Promise<void> {
  if (stage.manifest.paths === false) return;
  const { stage: name, region } = stage.deployment;
  const choices = { stage: name, awsProfile: host.serverless.service.provider.profile, shell: process.env };
  const identity = awsIdentityOf(choices, host.options['aws-profile']);
  for (const [variable, value] of Object.entries(await awsVariablesOf(identity))) {
    if (value === undefined) delete process.env[variable];
    else process.env[variable] = value;
  }
  const place = await placeOf(stage, await connectSsm({ region }));
  host.notice(describePlace(place));
  if (!place.account) host.notice('To work without AWS, set STAGEBIND_OFFLINE=true.');
}

function runMode({ serverless, options }: Host): 'docker' | 'in-process' | 'workers' {
  const { useDocker, useInProcess } = { ...serverless.service.custom?.['serverless-offline'], ...options };
  if (useDocker) return 'docker';
  return useInProcess ? 'in-process' : 'workers';
}

/** serverless-offline reads a function's definition each time that it starts an instance. */
function providerFor(host: Host): (layer: LocalLayer) => Promise<void> {
  const { consumers } = host.deployment;
  const setVariables = (addedTo: (consumer: Consumer) => DeclaredVariables) => {
    for (const consumer of consumers) {
      const environment = { ...consumer.environment, ...addedTo(consumer) };
      Object.assign(host.functions[consumer.name] ?? {}, { environment });
    }
  };
  if (runMode(host) === 'in-process') {
    return async (layer) => {
      setVariables(() => ({ STAGEBIND_LAYER: layer.folder }));
      await shareProcess(host, layer, consumers);
    };
  }
  if (runMode(host) === 'workers') {
    return async ({ folder, stage }) => {
      const option = preloadOptionFor(join(folder, LAYER_MODULES));
      setVariables((each) => ({
        STAGEBIND_LAYER: folder,
        ...preloadVariables(stage.manifest, asLocal(each), option),
      }));
    };
  }
  const localLayers = addDockerLayer(host);
  return async ({ folder, stage }) => {
    localLayers[DOCKER_LAYER] = folder;
    // A container cannot see local.env.
    const properties = (await readLocalEnv(localEnvOf(host.deployment), '')).flatMap((source) => source.properties);
    const personal = Object.fromEntries(properties.map(({ path, text }) => [path[0], text]));
    setVariables((each) => ({ ...personal, ...preloadVariables(stage.manifest, asLocal(each)) }));
  };
}

/** A local run has no value for what only CloudFormation knows. */
const asLocal = (consumer: Consumer): Consumer => ({
  ...consumer,
  environment: splitVariables(consumer.environment).known,
});

/** With `useInProcess`, one preload serves all functions, and comes before any of them has been given its variables. */
async function shareProcess(host: Host, layer: LocalLayer, consumers: readonly Consumer[]): Promise<void> {
  const { deployment, manifest } = layer.stage;
  const preloaded = consumers.filter((each) => isPreloaded(manifest.preload, each));
  const shared = preloaded.length > 0 ? splitVariables(deployment.environment).known : {};
  Object.assign(process.env, shared);
  await useLayerHere(layer, consumers);
  const withOwn = preloaded.filter(({ environment }) => !isDeepStrictEqual(environment, deployment.environment));
  if (withOwn.length === 0) return;
  const message = `preloads once for all functions, without the own variables of ${withOwn.map(({ name }) => name).join(', ')}`;
  host.warn([{ name: 'useInProcess', message, hints: ['turn it off, so that each function has its own process.env'] }]);
}

/** Returns serverless-offline's own map of ARNs to folders. */
function addDockerLayer(host: Host): Record<string, string> {
  const { service } = host.serverless;
  for (const { name } of host.deployment.consumers) {
    const definition = host.functions[name] ?? {};
    definition.layers = [...(definition.layers ?? []), DOCKER_LAYER];
  }
  const settings = service.custom?.['serverless-offline'];
  const localLayers = { ...settings?.localLayers };
  service.custom = { ...service.custom, 'serverless-offline': { ...settings, localLayers } };
  return localLayers;
}
