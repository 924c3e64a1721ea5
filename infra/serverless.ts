import { ConfigError } from '../lib/errors/config-error.js';
import { settingsJsonSchema } from './deployment/settings.js';
import { exposeConfigFunction, refusePublicConfig } from './plugin/config-function.js';
import { DeploySteps } from './plugin/deploy-steps.js';
import { markExternals, markWebpackExternals } from './plugin/externals.js';
import { Host } from './plugin/host.js';
import { uploadToLastingKey } from './plugin/layer-zip.js';
import { prepareInvoke, prepareOffline } from './plugin/local-runs.js';
import { mirrorHooks } from './plugin/mirror.js';
import type { CliOptions, PluginUtils, Serverless } from './plugin/serverless-types.js';

type Hooks = Record<string, () => unknown>;

const FUNCTION_SETTINGS = {
  type: 'object',
  properties: { configs: { type: 'array', items: { type: 'string' } }, preload: { type: 'boolean' } },
  additionalProperties: false,
};

/**
 * The Serverless plugin: builds and attaches the layer, grants access to SSM, and keeps a wrong config from deploying.
 *
 * @example
 * plugins: [stagebind/serverless]
 */
export default class StagebindPlugin {
  readonly hooks: Record<string, () => Promise<void>> = {};

  constructor(serverless: Serverless, options: CliOptions, { log }: PluginUtils) {
    serverless.configSchemaHandler.defineCustomProperties({
      type: 'object',
      properties: { stagebind: settingsJsonSchema() },
    });
    serverless.configSchemaHandler.defineFunctionProperties('aws', {
      type: 'object',
      properties: { stagebind: FUNCTION_SETTINGS },
    });

    const host = new Host(serverless, options, log);
    const steps = new DeploySteps(host);
    const groups: Hooks[] = [ownHooks(host, steps), mirrorHooks(host, () => steps.stage())];
    for (const name of groups.flatMap(Object.keys)) this.hooks[name] = () => runHook(serverless, name, groups);
  }
}

function ownHooks(host: Host, steps: DeploySteps): Hooks {
  return {
    initialize() {
      exposeConfigFunction(host);
      markExternals(host);
    },
    'after:webpack:validate:validate': () => markWebpackExternals(host),

    'after:package:initialize': () => steps.addLayer(),
    'after:package:compileLayers': () => steps.publishLayer(),
    async 'before:package:compileFunctions'() {
      // By now other plugins have added their events and variables too.
      refusePublicConfig(host);
      await steps.addPreload();
      await steps.inspectZips();
    },
    // Just after the framework's own hook: plugins and `resources` have chosen the roles, and no stack has been split.
    'aws:package:finalize:mergeCustomProviderResources': () => steps.grantAccess(),
    'after:package:finalize': () => steps.confirmTemplate(),
    'before:aws:deploy:deploy:createStack': () => steps.gatePackage(),
    'after:aws:deploy:deploy:uploadArtifacts': () => uploadToLastingKey(host),
    'after:deploy:deploy': () => steps.confirmGate(),

    'before:deploy:function:initialize': () => steps.prepareOneFunction(),
    'before:deploy:function:deploy': () => steps.inspectZips([host.options.function ?? '']),

    'before:invoke:local:invoke': () => prepareInvoke(host),
    'before:offline:start': () => prepareOffline(host),
    'before:offline:start:init': () => prepareOffline(host),
  };
}

async function runHook(serverless: Serverless, name: string, groups: readonly Hooks[]): Promise<void> {
  try {
    for (const group of groups) await group[name]?.();
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    // Serverless prints its own errors as a message, and all others with a stack.
    throw new serverless.classes.Error(`ConfigError: ${error.message}`, 'STAGEBIND_CONFIG');
  }
}
