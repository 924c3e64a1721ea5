import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, relative } from 'node:path';
import { pathToFileURL } from 'node:url';
import { ConfigError, renderIssue } from '../lib/errors/config-error.js';
import { definitionsOf } from '../lib/runtime/definition.js';
import { connectSsm, type SsmAccess } from './aws/ssm-access.js';
import { checkStage, FILES_ONLY, type Verdict } from './check/check-stage.js';
import { consumersOf, type Deployment, moduleName } from './deployment/deployment.js';
import { loadSchemaModule } from './deployment/schema-module.js';
import { parseSettings, settingsJsonSchema } from './deployment/settings.js';
import { loadStage, type Stage } from './deployment/stage.js';
import { buildLayer } from './layer/build-layer.js';
import { type LayerFiles, unpackForNow, unzipLayer, zipLayer } from './layer/layer-files.js';
import { searchLayer } from './layer/local-layer.js';
import { mirrorHooks } from './plugin/mirror.js';
import type { PluginUtils, Serverless } from './plugin/serverless-types.js';
import { LAYER_NAME, TemplateEditor } from './plugin/template.js';

const FUNCTION_SETTINGS = {
  type: 'object',
  properties: { configs: { type: 'array', items: { type: 'string' } } },
  additionalProperties: false,
};

/**
 * The Serverless plugin: builds and attaches the layer, grants access to SSM, and keeps a wrong config from deploying.
 *
 * @example
 * plugins: [stagebind/serverless]
 */
export default class StagebindPlugin {
  readonly hooks: Record<string, () => Promise<void>>;
  readonly #serverless: Serverless;
  readonly #options: { function?: string };
  readonly #log: PluginUtils['log'];
  readonly #editor: TemplateEditor;
  #built: Promise<{ stage: Stage; files: LayerFiles }> | undefined;

  constructor(serverless: Serverless, options: { function?: string }, { log }: PluginUtils) {
    this.#serverless = serverless;
    this.#options = options;
    this.#log = log;
    this.#editor = new TemplateEditor(serverless);
    serverless.configSchemaHandler.defineCustomProperties({
      type: 'object',
      properties: { stagebind: settingsJsonSchema() },
    });
    serverless.configSchemaHandler.defineFunctionProperties('aws', {
      type: 'object',
      properties: { stagebind: FUNCTION_SETTINGS },
    });
    const hooks = {
      initialize: () => this.#initialize(),
      'after:package:initialize': () => this.#package(),
      'after:package:compileLayers': () => this.#completeTemplate(),
      'before:aws:deploy:deploy:createStack': () => this.#gate(this.#packagedStage()),
      'before:deploy:function:packageFunction': () => this.#gateOneFunction(),
      'before:invoke:local:invoke': () => this.#provideLayerLocally(),
      ...mirrorHooks(serverless, log, {
        deployment: () => this.#deployment,
        builtStage: async () => (await this.#build()).stage,
        packagedStage: () => this.#packagedStage(),
        ssm: () => this.#connect(),
      }),
    };
    this.hooks = Object.fromEntries(
      Object.entries(hooks).map(([name, hook]) => [name, () => this.#withoutStack(hook)]),
    );
  }

  /** Serverless prints its own errors as a message, and all others with a stack. */
  async #withoutStack(hook: () => unknown): Promise<void> {
    try {
      await hook();
    } catch (error) {
      throw error instanceof ConfigError
        ? new this.#serverless.classes.Error(`ConfigError: ${error.message}`, 'STAGEBIND_CONFIG')
        : error;
    }
  }

  get #deployment(): Deployment {
    const { serviceDir: root, service } = this.#serverless;
    const aws = this.#serverless.getProvider('aws');
    const settings = parseSettings(service.custom?.stagebind);
    const consumers = consumersOf(service.functions ?? {}, service.provider, settings);
    const environment = service.provider.environment ?? {};
    return {
      root,
      service: service.service,
      stage: aws.getStage(),
      region: aws.getRegion(),
      settings,
      environment,
      consumers,
    };
  }

  get #zipPath(): string {
    return join(this.#serverless.serviceDir, '.serverless', `${LAYER_NAME}-layer.zip`);
  }

  #initialize(): void {
    const deployment = this.#deployment;
    this.#editor.exposeConfigFunction(deployment);
    this.#editor.excludeConfigFiles(deployment);
  }

  #build(): Promise<{ stage: Stage; files: LayerFiles }> {
    this.#built ??= (async () => {
      const deployment = this.#deployment;
      const schema = await loadSchemaModule(deployment);
      const stage = await loadStage(deployment, schema);
      return { stage, files: await buildLayer(deployment, schema, stage.manifest) };
    })();
    return this.#built;
  }

  async #package(): Promise<void> {
    const { stage, files } = await this.#build();
    const verdict = await checkStage(stage, FILES_ONLY);
    for (const warning of verdict.warnings) this.#log.warning(`stagebind: ${renderIssue(warning).trimStart()}`);
    this.#demand(verdict, stage);
    mkdirSync(dirname(this.#zipPath), { recursive: true });
    writeFileSync(this.#zipPath, zipLayer(files));
    // Relative, so that a package made on one machine deploys from another.
    this.#editor.defineLayer(stage.deployment, relative(process.cwd(), this.#zipPath));
    this.#editor.attachLayer(stage.deployment);
  }

  async #completeTemplate(): Promise<void> {
    const { stage } = await this.#build();
    this.#editor.publishLayer(stage);
    this.#editor.grantAccess(stage, this.#log);
  }

  /** `deploy --package` uploads what was built earlier, so that is what must be checked. */
  #packagedStage(): Stage {
    const deployment = this.#deployment;
    if (!existsSync(this.#zipPath))
      throw new this.#serverless.classes.Error('The package has no stagebind layer; package it again.');
    const modules = unpackForNow(unzipLayer(readFileSync(this.#zipPath)));
    const definitions = definitionsOf(
      createRequire(join(modules, '../index.js'))(moduleName(deployment)),
      moduleName(deployment),
    );
    const { layer: manifest, options } = [...definitions.values()][0]?.runtime() ?? {};
    if (manifest?.files.stage !== deployment.stage || !options) {
      throw new this.#serverless.classes.Error(
        `The package was built for stage ${manifest?.files.stage}, not ${deployment.stage}.`,
      );
    }
    return { deployment, manifest, definitions, options, filePaths: [] };
  }

  async #connect(): Promise<SsmAccess> {
    const aws = this.#serverless.getProvider('aws');
    return connectSsm((await aws.getAwsSdkV3Config?.()) ?? { region: aws.getRegion() });
  }

  async #gate(stage: Stage): Promise<void> {
    const { transport } = await this.#connect();
    this.#demand(await checkStage(stage, { transport }), stage);
  }

  async #gateOneFunction(): Promise<void> {
    const { stage } = await this.#build();
    const consumers = stage.deployment.consumers.filter(({ name }) => name === this.#options.function);
    if (consumers.length === 0) return;
    await this.#gate({ ...stage, deployment: { ...stage.deployment, consumers } });
    // Serverless leaves a function's layers alone only if one of them is a reference.
    this.#editor.attachLayer(stage.deployment);
    this.#log.notice(
      'stagebind: `deploy function` keeps the deployed layer; changes to config files need a full deploy.',
    );
  }

  async #provideLayerLocally(): Promise<void> {
    const name = this.#options.function ?? '';
    if (!this.#deployment.consumers.some((consumer) => consumer.name === name)) return;
    const { stage, files } = await this.#build();
    searchLayer(unpackForNow(files));
    // Serverless will require() the handler, and an ES module loaded that way skips import hooks unless it is cached.
    const handler = join(
      stage.deployment.root,
      `${this.#serverless.service.functions?.[name]?.handler?.replace(/\.[^.]*$/, '')}.js`,
    );
    if (existsSync(handler)) await import(pathToFileURL(handler).href).catch(() => {});
  }

  #demand({ issues }: Verdict, { deployment }: Stage): void {
    if (issues.length > 0) throw new ConfigError(issues, deployment.stage);
  }
}
