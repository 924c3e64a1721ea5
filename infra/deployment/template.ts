// What stagebind reads out of a CloudFormation template.

/** A resource, as a template holds it. */
export interface TemplateResource {
  readonly Type?: string;
  readonly Properties?: Record<string, unknown>;
  readonly DependsOn?: string | readonly string[];
  readonly Condition?: string;
}

/** Gives the resource that has a logical id, if there is one. */
export type ResourceLookup = (id: string) => TemplateResource | undefined;

/** The text of a value that refers to nothing. */
export function literalOf(value: unknown): string | undefined {
  if (typeof value === 'number' || typeof value === 'boolean') return String(value);
  if (typeof value === 'string') return value.includes('{{resolve:') ? undefined : value;
  const { 'Fn::Sub': text, 'Fn::Join': joined } = Object(value);
  const parts = Array.isArray(joined?.[1]) ? joined[1].map(literalOf) : undefined;
  if (parts) return parts.includes(undefined) ? undefined : parts.join(joined[0]);
  return typeof text === 'string' && !text.includes('${') ? literalOf(text) : undefined;
}

/** The logical ids that a value refers to. Those of parameters and pseudo parameters are among them. */
export function referencesIn(value: unknown): string[] {
  if (typeof value !== 'object' || value === null) return [];
  const { Ref, 'Fn::GetAtt': attribute, 'Fn::Sub': sub } = Object(value);
  const inSub = String([sub].flat()[0] ?? '').matchAll(/\$\{([\w:]+)/g);
  const own = [Ref, [attribute].flat()[0]?.split?.('.')[0], ...[...inSub].map(([, id]) => id)];
  return [...own.filter((id) => typeof id === 'string'), ...Object.values(value).flatMap(referencesIn)];
}

/** The resource whose ARN a value is: `!GetAtt Role.Arn`, or `!Sub ${Role.Arn}`. */
export function ownerOfArn(value: unknown): string | undefined {
  const { 'Fn::GetAtt': attribute, 'Fn::Sub': sub } = Object(value);
  return /^(?:\$\{)?(\w+)\.Arn\}?$/.exec(attribute ? [attribute].flat().join('.') : String(sub))?.[1];
}

/** Whether CloudFormation must make one of `targets` before it knows a value. To wait for it there would be a circle. */
export function dependsOnAny(value: unknown, targets: readonly string[], resourceOf: ResourceLookup): boolean {
  const needed = new Set(referencesIn(value));
  // The loop also visits what it adds.
  for (const id of needed) {
    if (targets.includes(id)) return true;
    const { Properties, DependsOn = [] } = resourceOf(id) ?? {};
    for (const next of [referencesIn(Properties), DependsOn].flat()) needed.add(next);
  }
  return false;
}
