// The one place that uses a private part of CDK.
import type { CfnResource } from 'aws-cdk-lib';
import { fail } from '../../lib/errors/config-error.js';

type Template = { Resources?: Record<string, { Type?: string; Properties?: Record<string, unknown> }> };

/**
 * A resource's properties as the template will have them. CDK has no public way to this that includes
 * `addPropertyOverride`. Call it only at synth: a lazy value keeps the first result that it gives.
 */
export function resolvedProperties(resource: CfnResource): Record<string, unknown> {
  const unresolved = (resource as unknown as { _toCloudFormation?(): object })._toCloudFormation?.();
  const template: Template | undefined = resource.stack.resolve(unresolved);
  const [rendered] = Object.values(template?.Resources ?? {});
  if (rendered?.Type) return rendered.Properties ?? {};
  // With no properties, a function would seem to have no variables, and a public route would not be seen.
  const message = `does not show the properties of ${resource.node.path} in the way that stagebind reads them`;
  return fail({ code: 'option', name: 'aws-cdk-lib', message, hints: ['update stagebind, or use an earlier CDK'] });
}
