import { type Diagnostic, printable, renderIssue } from '../../lib/errors/config-error.js';
import { type Consumer, consumersOf, type Deployment } from '../deployment/deployment.js';
import { parseSettings } from '../deployment/settings.js';
import { stackValuesIn } from '../deployment/stack-values.js';
import type {
  AwsProvider,
  CliOptions,
  PluginUtils,
  Resource,
  Serverless,
  ServerlessFunction,
} from './serverless-types.js';

/** The running framework, as the rest of the plugin sees it. */
export class Host {
  readonly serverless: Serverless;
  readonly options: CliOptions;
  readonly log: PluginUtils['log'];
  /** Bundlers point `serviceDir` at their own output while a command runs. */
  readonly root: string;
  readonly #warned = new Set<string>();

  constructor(serverless: Serverless, options: CliOptions, log: PluginUtils['log']) {
    this.serverless = serverless;
    this.options = options;
    this.log = log;
    this.root = serverless.serviceDir;
  }

  get aws(): AwsProvider {
    return this.serverless.getProvider('aws');
  }

  get functions(): Record<string, ServerlessFunction> {
    return this.serverless.service.functions ?? {};
  }

  /** Read anew each time, because other plugins add functions and variables as they run. */
  get deployment(): Deployment {
    const { service } = this.serverless;
    const settings = parseSettings(service.custom?.stagebind);
    return {
      root: this.root,
      service: service.service,
      stage: this.aws.getStage(),
      region: this.aws.getRegion(),
      settings,
      environment: service.provider.environment ?? {},
      consumers: consumersOf(this.functions, service.provider, settings),
      stackValues: stackValuesIn({ ...service.resources?.Resources, ...this.resources }),
    };
  }

  /** The template's resources so far. Those of serverless.yml join them at the end of packaging. */
  get resources(): Record<string, Resource> {
    return this.serverless.service.provider.compiledCloudFormationTemplate?.Resources ?? {};
  }

  /** A function's resource, once it has been compiled. */
  resourceOf({ name }: Consumer): Resource | undefined {
    return this.resources[this.aws.naming.getLambdaLogicalId(name)];
  }

  /** The functions that were given the layer, with the variables that they have by now. */
  withLayer({ consumers }: Deployment): Consumer[] {
    return this.deployment.consumers.filter(({ name }) => consumers.some((each) => each.name === name));
  }

  get nodeFunctionsWithoutLayer(): string[] {
    const withLayer = this.deployment.consumers.map(({ name }) => name);
    const all = consumersOf(this.functions, this.serverless.service.provider, {}).map(({ name }) => name);
    return all.filter((name) => !withLayer.includes(name));
  }

  /** Another plugin, known by a method that it has. */
  pluginWith<T>(method: keyof T & string): T | undefined {
    return this.serverless.pluginManager.plugins.find((plugin) => typeof Object(plugin)[method] === 'function') as
      | T
      | undefined;
  }

  notice(message: string): void {
    this.log.notice(`stagebind: ${printable(message)}`);
  }

  warn(warnings: readonly Diagnostic[]): void {
    for (const text of warnings.map(renderIssue)) {
      // `deploy` checks twice: as it packages, and against SSM.
      if (!this.#warned.has(text)) this.log.warning(`stagebind: ${text.trimStart()}`);
      this.#warned.add(text);
    }
  }
}
