import type { RemoteLocation } from '../../lib/remote/remote-source.js';
import { meaningsOf } from '../../lib/remote/ssm/location.js';
import { dependsOnAny, literalOf, type ResourceLookup, referencesIn, type TemplateResource } from './template.js';

/** A parameter or a secret that the stack itself makes. */
export interface StackValue {
  /** Its logical id. */
  readonly id: string;
  readonly kind: RemoteLocation['kind'];
  /** Absent if CloudFormation picks it or works it out. */
  readonly name?: string | undefined;
  /** A parameter's value, if the template spells it out. */
  readonly text?: string | undefined;
}

const KINDS: Readonly<Record<string, StackValue['kind']>> = {
  'AWS::SSM::Parameter': 'path',
  'AWS::SecretsManager::Secret': 'secret',
  // It adds a database's host and port to a secret, and stands for that secret.
  'AWS::SecretsManager::SecretTargetAttachment': 'secret',
};

export const isStackValueType = (type: unknown): boolean => Object.hasOwn(KINDS, String(type));

export function stackValuesIn(resources: Readonly<Record<string, TemplateResource | null>>): StackValue[] {
  return Object.entries(resources).flatMap(([id, resource]) => {
    const { Type = '', Properties, Condition } = resource ?? {};
    const kind = isStackValueType(Type) ? KINDS[Type] : undefined;
    if (!kind) return [];
    const [attachedTo = id] = referencesIn(Properties?.SecretId);
    const name = literalOf(resources[attachedTo]?.Properties?.Name);
    // Under a condition, the value that SSM holds may well stay.
    return { id, kind, name, text: kind === 'path' && !Condition ? literalOf(Properties?.Value) : undefined };
  });
}

/** Whether reading a location reads this value. */
export function isAt(location: RemoteLocation, { kind, name }: StackValue): boolean {
  if (name === undefined || kind !== location.kind) return false;
  if (kind === 'secret') return name === location.name;
  const { path, parameter } = meaningsOf(location);
  return name === parameter || (path !== undefined && name.startsWith(path));
}

export interface Waits {
  /** The logical ids that must be made first. */
  readonly first: string[];
  /** What cannot be waited for, and so counts as set. */
  readonly later: StackValue[];
}

/**
 * What a custom resource that reads `locations` must wait for. The resources in `waiting` wait for it in turn, so a
 * value that is made from one of them, such as a function's URL, comes later. So does one that may not be made at all.
 */
export function waitsFor(
  values: readonly StackValue[],
  locations: readonly RemoteLocation[],
  waiting: readonly string[],
  resourceOf: ResourceLookup,
): Waits {
  const mayBeRead = (value: StackValue) =>
    value.name === undefined
      ? resourceOf(value.id)?.Properties?.Name !== undefined && locations.some(({ kind }) => kind === value.kind)
      : locations.some((location) => isAt(location, value));
  const comesLater = ({ id }: StackValue) =>
    resourceOf(id)?.Condition || dependsOnAny({ Ref: id }, waiting, resourceOf);
  const read = values.filter(mayBeRead);
  return {
    first: read.filter((value) => !comesLater(value)).map(({ id }) => id),
    later: read.filter(comesLater).map(({ id, kind, name }) => ({ id, kind, name })),
  };
}
