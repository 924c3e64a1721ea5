import { relative } from 'node:path';
import { fail } from '../../lib/errors/config-error.js';
import { configDir, type Deployment } from '../deployment/deployment.js';
import { pathsRead, statementsFor } from '../deployment/grants.js';
import type { Stage } from '../deployment/stage.js';
import type { PluginUtils, Serverless, ServerlessFunction } from './serverless-types.js';

export const LAYER_NAME = 'stagebind';
const MOST_LAYERS = 5;

/** What the plugin adds to a service's definition and to its CloudFormation template. */
export class TemplateEditor {
  readonly #serverless: Serverless;
  /** Shared by all that use the layer, since a retained layer's id is known only once it has been hashed. */
  readonly #layerRef = { Ref: '' };

  constructor(serverless: Serverless) {
    this.#serverless = serverless;
  }

  get #naming() {
    return this.#serverless.getProvider('aws').naming;
  }

  #function(name: string): ServerlessFunction {
    return this.#serverless.service.functions?.[name] ?? {};
  }

  attachLayer({ consumers }: Deployment): void {
    this.#layerRef.Ref = this.#naming.getLambdaLayerLogicalId(LAYER_NAME);
    for (const { name } of consumers) {
      const definition = this.#function(name);
      // A function's own list replaces the provider's, so the provider's must be copied in.
      definition.layers = [...(definition.layers ?? this.#serverless.service.provider.layers ?? []), this.#layerRef];
      if (definition.layers.length > MOST_LAYERS) {
        const hints = ['leave it out of custom.stagebind.functions, or drop another layer'];
        fail({
          code: 'option',
          name: `functions.${name}.layers`,
          message: `has no room: Lambda allows ${MOST_LAYERS} layers`,
          hints,
        });
      }
    }
  }

  exposeConfigFunction({ settings: { configFunction } }: Deployment): void {
    if (!configFunction) return;
    const definition = this.#function(configFunction.name);
    if (configFunction.url) definition.url ||= { authorizer: 'aws_iam' };
    if (definition.url && Object(definition.url).authorizer !== 'aws_iam') {
      fail({
        code: 'option',
        name: `functions.${configFunction.name}.url`,
        message: 'would make the config public; set authorizer: aws_iam',
      });
    }
    if (configFunction.allowReveal)
      definition.environment = { ...definition.environment, STAGEBIND_ALLOW_REVEAL: 'true' };
  }

  /** Otherwise every function's zip would hold the files of every stage. The user's own patterns come later, and win. */
  excludeConfigFiles(deployment: Deployment): void {
    const dir = relative(deployment.root, configDir(deployment))
      .replaceAll('\\', '/')
      .replace(/[!*?()[\]{}]/g, '\\$&');
    const { package: packaging } = this.#serverless.service;
    const configFiles = `!${dir ? `${dir}/` : ''}application?(-*).{yml,yaml,properties,json}`;
    packaging.patterns = [configFiles, '!.stagebind/**', ...(packaging.patterns ?? [])];
  }

  defineLayer({ service: name, stage }: Deployment, artifact: string): void {
    const { service } = this.#serverless;
    if (service.layers?.[LAYER_NAME])
      fail({ code: 'option', name: `layers.${LAYER_NAME}`, message: 'is the name of the config layer; rename yours' });
    const layer = {
      name: `${name}-${stage}-config`,
      description: `Configuration of ${name}, stage ${stage}`,
      package: { artifact },
      retain: true,
    };
    service.layers = { ...service.layers, [LAYER_NAME]: layer };
  }

  /** A parameter rather than an export: CloudFormation refuses to change an export that another stack imports. */
  publishLayer(stage: Stage): void {
    const { Resources, Outputs } = this.#serverless.service.provider.compiledCloudFormationTemplate;
    Object.assign(this.#layerRef, Outputs[this.#naming.getLambdaLayerOutputLogicalId(LAYER_NAME)]?.Value);
    const { deployment } = stage;
    const { layerParameter: Name = `/stagebind/${deployment.service}/${deployment.stage}/layer-arn` } =
      deployment.settings;
    if (!Name) return;
    const inside = [...(stage.manifest.paths || []), ...pathsRead(stage, deployment.consumers)].find((path) =>
      Name.startsWith(path),
    );
    if (inside)
      fail({
        code: 'option',
        name: 'custom.stagebind.layerParameter',
        message: `${Name} lies inside the config path ${inside}`,
      });
    Resources.StagebindLayerArnParameter = {
      Type: 'AWS::SSM::Parameter',
      Properties: { Name, Type: 'String', Value: { ...this.#layerRef } },
    };
  }

  grantAccess(stage: Stage, log: PluginUtils['log']): void {
    const { consumers } = stage.deployment;
    const custom = consumers.filter(({ name }) =>
      this.#serverless.getProvider('aws').getCustomExecutionRole(this.#function(name)),
    );
    const role =
      this.#serverless.service.provider.compiledCloudFormationTemplate.Resources[this.#naming.getRoleLogicalId()];
    const [policy] = (role?.Properties.Policies ?? []) as { PolicyDocument: { Statement: unknown[] } }[];
    policy?.PolicyDocument.Statement.push(
      ...statementsFor(
        stage,
        consumers.filter((consumer) => !custom.includes(consumer)),
      ),
    );
    const needed = statementsFor(stage, custom);
    if (needed.length === 0) return;
    const names = custom.map(({ name }) => name).join(', ');
    log.notice(
      `stagebind does not change the custom role of ${names}. It needs these statements:\n${JSON.stringify(needed, null, 2)}`,
    );
  }
}
