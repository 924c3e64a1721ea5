import { consumerOf } from '../deployment/deployment.js';
import { isTooOld, MOST_LAYERS } from '../deployment/lambda.js';
import type { Settings } from '../deployment/settings.js';
import { ownerOfArn } from '../deployment/template.js';
import type { Framework } from '../project/framework.js';
import type { AdoptedFunction } from './variables.js';

/** The functions of a service that the framework has printed, and what stands between each and its config. */
export function functionsOf(
  service: Record<string, unknown>,
  settings: Settings,
  framework: Framework,
): AdoptedFunction[] {
  const provider = Object(service.provider);
  const definitions = Object.entries(Object.assign({}, ...[service.functions].flat()));
  const defaultRuntime = framework.name === 'serverless' && framework.major < 4 ? 'nodejs16.x' : 'nodejs';
  return definitions.map(([name, definition]) => {
    const { image, events, environment, stagebind, role = provider.iam?.role ?? provider.role } = Object(definition);
    const { runtime = defaultRuntime, layers, vpc } = { ...provider, ...Object(definition) };
    const isNode = !image && String(runtime).startsWith('nodejs');
    const isAtEdge = [events ?? []].flat().some((event) => 'cloudFront' in Object(event));
    const reasons = [
      image && 'is an image',
      (!isNode || isTooOld(runtime)) && `runs on ${runtime}`,
      layers?.length >= MOST_LAYERS && 'has no room for a layer',
      settings.functions?.includes(name) === false && 'is not in custom.stagebind.functions',
      isAtEdge && 'runs at the edge',
    ];
    const withoutLayer = reasons.find(Boolean) || undefined;
    const { configs, preload } = consumerOf(name, { ...provider.environment, ...environment }, stagebind ?? {});
    return {
      name,
      configs,
      preload,
      own: environment ?? {},
      withoutLayer,
      hasNoVariables: isAtEdge,
      needsExcluding: isNode && withoutLayer !== undefined,
      mayNotReachAws:
        (vpc && 'is in a VPC') || (isOutsideTemplate(role) && 'has a role from outside the template') || undefined,
      hasOtherLayers: layers?.length > 0,
    };
  });
}

/** A role may also be given by its logical id, or be the settings of the shared one. */
function isOutsideTemplate(role: unknown): boolean {
  if (typeof role === 'string') return role.startsWith('arn:');
  return Object.keys(Object(role)).some((key) => /^(Fn::|Ref$)/.test(key)) && !ownerOfArn(role);
}
