import { isDeepStrictEqual } from 'node:util';
import { fail } from '../../lib/errors/config-error.js';
import type { Deployment } from '../deployment/deployment.js';
import { importVariables } from '../deployment/import-names.js';
import { MOST_LAYERS } from '../deployment/lambda.js';
import { layerParameterOf } from '../deployment/place.js';
import { hasPreloadOption, isPreloaded, LOST_PRELOAD, preloadVariables } from '../deployment/preload.js';
import type { Stage } from '../deployment/stage.js';
import { referencesIn } from '../deployment/template.js';
import type { Host } from './host.js';
import { LAYER_NAME, layerId } from './layer-zip.js';
import type { ServerlessFunction } from './serverless-types.js';

/** What the plugin adds to a service's definition and to its CloudFormation template. */
export class TemplateEditor {
  readonly #host: Host;
  /** Shared by all that use the layer, since a retained layer's id is known only once it has been hashed. */
  readonly #layerRef = { Ref: '' };

  constructor(host: Host) {
    this.#host = host;
  }

  #function(name: string): ServerlessFunction {
    return this.#host.functions[name] ?? {};
  }

  attachLayer({ consumers }: Deployment): void {
    this.#layerRef.Ref = this.#host.aws.naming.getLambdaLayerLogicalId(LAYER_NAME);
    for (const { name } of consumers) {
      const definition = this.#function(name);
      // A function's own list replaces the provider's, so the provider's must be copied in.
      definition.layers = [
        ...(definition.layers ?? this.#host.serverless.service.provider.layers ?? []),
        this.#layerRef,
      ];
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

  addPreload({ manifest, deployment }: Stage): void {
    for (const consumer of this.#host.withLayer(deployment)) {
      const added = preloadVariables(manifest, consumer);
      const definition = this.#function(consumer.name);
      if (Object.keys(added).length > 0) definition.environment = { ...definition.environment, ...added };
    }
  }

  /** `resources.extensions` replaces a property whole, and neither the gate nor the grants know of it. */
  confirmFunctions({ deployment, manifest }: Stage): void {
    const steering = [...importVariables(manifest).map(({ name }) => name), 'STAGEBIND_CONFIGS', 'STAGEBIND_SSM_PATHS'];
    for (const consumer of this.#host.withLayer(deployment)) {
      const resource = this.#host.resourceOf(consumer);
      if (!resource) continue;
      const { Layers, Environment } = resource.Properties;
      const name = `functions.${consumer.name}`;
      const hints = ['set it on the function, and not through `resources`'];
      if (!referencesIn(Layers).includes(this.#layerRef.Ref))
        fail({
          code: 'option',
          name,
          message: 'has lost the config layer, because something has replaced its Layers',
          hints,
        });
      const [checked, final] = [consumer.environment, { ...Object(Environment).Variables }];
      const changed = Object.keys({ ...checked, ...final }).filter(
        (each) => !isDeepStrictEqual(checked[each], final[each]),
      );
      const message = `has other variables in the template than were checked: ${changed.join(', ')}`;
      if (changed.some((each) => steering.includes(each))) fail({ code: 'option', name, message, hints });
      if (changed.length > 0) this.#host.warn([{ name, message, hints }]);
    }
  }

  /** Another plugin, or `resources.extensions`, may have had the last word. */
  confirmPreload({ manifest, deployment }: Stage): void {
    for (const consumer of this.#host.withLayer(deployment)) {
      const resource = this.#host.resourceOf(consumer);
      const variables = Object(resource?.Properties.Environment).Variables;
      if (resource && isPreloaded(manifest.preload, consumer) && !hasPreloadOption(variables))
        fail({ ...LOST_PRELOAD, name: `functions.${consumer.name}` });
    }
  }

  defineLayer({ service: name, stage }: Deployment, artifact: string): void {
    const { service } = this.#host.serverless;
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
    this.#layerRef.Ref = layerId(this.#host);
    const Name = layerParameterOf(stage, 'custom.stagebind.layerParameter');
    if (!Name) return;
    this.#host.resources.StagebindLayerArnParameter = {
      Type: 'AWS::SSM::Parameter',
      Properties: { Name, Type: 'String', Value: { ...this.#layerRef } },
    };
  }
}

/** Serverless edits the template in place, so no two of its parts may share an object. */
export const copyOf = <T>(data: T): T => JSON.parse(JSON.stringify(data));
