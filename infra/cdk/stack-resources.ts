import { CfnResource, type Stack } from 'aws-cdk-lib';
import type { IConstruct } from 'constructs';
import { isStackValueType, type StackValue, stackValuesIn } from '../deployment/stack-values.js';
import type { ResourceLookup, TemplateResource } from '../deployment/template.js';
import { resolvedProperties } from './cdk-internals.js';

export const logicalIdOf = (resource: CfnResource): string => resource.stack.resolve(resource.logicalId);

export const resourcesUnder = (scope: IConstruct): CfnResource[] =>
  scope.node.findAll().filter(CfnResource.isCfnResource);

/** A stack's resources as its template will have them. Each is resolved only if it is asked for. */
export class StackResources {
  readonly #stack: Stack;
  readonly #byId: ReadonlyMap<string, CfnResource>;

  constructor(stack: Stack) {
    this.#stack = stack;
    // A nested stack's resource may have the same id as one of the stack's own, which must win.
    const all = resourcesUnder(stack).toSorted((a, b) => Number(a.stack === stack) - Number(b.stack === stack));
    this.#byId = new Map(all.map((resource) => [logicalIdOf(resource), resource]));
  }

  get values(): StackValue[] {
    const own = [...this.#byId].filter(
      ([, each]) => each.stack === this.#stack && isStackValueType(each.cfnResourceType),
    );
    return stackValuesIn(Object.fromEntries(own.map(([id, resource]) => [id, this.#asInTemplate(resource)])));
  }

  constructsOf(ids: readonly string[]): CfnResource[] {
    return ids.flatMap((id) => this.#byId.get(id) ?? []);
  }

  readonly lookUp: ResourceLookup = (id) => {
    const resource = this.#byId.get(id);
    return resource && this.#asInTemplate(resource);
  };

  #asInTemplate(resource: CfnResource): TemplateResource {
    // CDK turns the dependencies between constructs into those between resources only at the very end.
    const needed = [
      ...resource.obtainDependencies(),
      ...resource.node.scopes.flatMap(({ node }) => node.dependencies),
      // A nested stack is made whole.
      ...(resource.stack === this.#stack ? [] : [resource.stack]),
    ];
    return {
      Type: resource.cfnResourceType,
      Properties: resolvedProperties(resource),
      DependsOn: needed.flatMap(resourcesUnder).map(logicalIdOf),
      Condition: resource.cfnOptions.condition?.node.id,
    };
  }
}
