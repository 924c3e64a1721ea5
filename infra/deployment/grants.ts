import type { Diagnostic } from '../../lib/errors/config-error.js';
import { grantsFor } from '../../lib/remote/grants.js';
import type { Grant, RemoteLocation } from '../../lib/remote/remote-source.js';
import { meaningsOf } from '../../lib/remote/ssm/location.js';
import { type Consumer, consumersOrPlain, splitVariables } from './deployment.js';
import { type GrantByReference, grantsByReference } from './grants-by-reference.js';
import { type Key, readKeysOf } from './keys.js';
import { deployedVariables, locationsRead, readsOf } from './reads.js';
import type { Stage } from './stage.js';
import { referencesIn } from './template.js';

export interface Statement {
  readonly Effect: 'Allow';
  readonly Action: string[];
  readonly Resource: unknown[];
}

/** Every SSM path that these functions list. */
export function pathsRead(stage: Stage, consumers: readonly Consumer[]): string[] {
  const inParameterStore = locationsRead(stage, consumers).filter(({ kind }) => kind === 'path');
  return withoutRepeats(inParameterStore.flatMap((location) => meaningsOf(location).path ?? []));
}

/** The least that lets these functions load their config. */
export function statementsFor(stage: Stage, consumers: readonly Consumer[]): Statement[] {
  if (consumers.length === 0) return [];
  const byReference = consumers.flatMap((consumer) => {
    const variables = deployedVariables(stage, consumer);
    return readsOf(stage, consumer).deferred.flatMap((each) => grantsByReference(each, variables, stage.deployment));
  });
  // Where a condition leaves a variable out, the import takes its default.
  const mayBeUnset = (value: unknown) => referencesIn(value).includes('AWS::NoValue');
  const ifUnset = consumers.map((each) => without(each, mayBeUnset));
  // A reference may give the very name that was built in, which is then read through SSM. That grant opens nothing alone.
  const ofBuiltNames = locationsRead(
    stage,
    consumers.map((each) => without(each, () => true)),
  )
    .filter(({ kind }) => kind === 'secret')
    .flatMap(grantsFor)
    .flatMap(({ action, resource }) => (action.startsWith('ssm:') ? { action, arn: arnOf(resource) } : []));
  const locations = locationsRead(stage, [...consumers, ...ifUnset]);
  return statementsToRead(locations, readKeysOf(stage.deployment.settings), [...byReference, ...ofBuiltNames]);
}

/** The same function, without some of the variables that only CloudFormation knows. */
function without(consumer: Consumer, isLeftOut: (value: unknown) => boolean): Consumer {
  const { deferred } = splitVariables(consumer.environment);
  const kept = Object.entries(consumer.environment).filter(
    ([name, value]) => !deferred.includes(name) || !isLeftOut(value),
  );
  return { ...consumer, environment: Object.fromEntries(kept) };
}

/** One statement for each action. */
export function statementsToRead(
  locations: readonly RemoteLocation[],
  keys: Key | readonly Key[] | undefined,
  byReference: readonly GrantByReference[] = [],
): Statement[] {
  const resources = new Map<string, unknown[]>();
  const allow = (action: string, arn: unknown) => resources.set(action, [...(resources.get(action) ?? []), arn]);
  for (const { action, resource } of locations.flatMap(grantsFor)) allow(action, arnOf(resource));
  for (const { action, arn } of byReference) allow(action, arn);
  for (const key of [keys ?? []].flat()) allow('kms:Decrypt', keyArn(key));
  return [...resources].map(([action, arns]) => ({
    Effect: 'Allow',
    Action: [action],
    Resource: withoutRepeats(arns),
  }));
}

export function keyArn(key: Key): unknown {
  const isId = typeof key === 'string' && !key.startsWith('arn:');
  return isId ? arnOf({ service: 'kms', id: `key/${key}` }) : key;
}

// Names were checked against their service's character set, so none holds `${` or a wildcard of the user's.
function arnOf(resource: Grant['resource']): unknown {
  if (typeof resource === 'string') return resource;
  const { service, id, isPublic } = resource;
  const account = isPublic ? '' : '${AWS::AccountId}';
  return { 'Fn::Sub': `arn:\${AWS::Partition}:${service}:\${AWS::Region}:${account}:${id}` };
}

export function withoutRepeats<T>(items: readonly T[]): T[] {
  return [...new Map(items.map((item) => [JSON.stringify(item), item])).values()];
}

export interface PlainPolicy {
  readonly document: { readonly Version: string; readonly Statement: readonly Statement[] };
  readonly warnings: Diagnostic[];
}

/** What a stage's functions need, as an IAM policy that any tool takes. What is not known here matches anything. */
export function plainPolicy(stage: Stage, account: string | undefined): PlainPolicy {
  const { deployment } = stage;
  const known: Record<string, string | undefined> = { Region: deployment.region, AccountId: account };
  const leftOut = (name: string) => ({
    name,
    message: 'is known only to CloudFormation, so policy.json leaves it out',
  });
  const consumers = consumersOrPlain(deployment);
  const warnings = consumers.flatMap((each) => readsOf(stage, each).deferred.map(({ name }) => leftOut(name)));

  const asArn = (resource: unknown): string[] => {
    const template: unknown = Object(resource)['Fn::Sub'] ?? resource;
    const arn = String(template).replace(/\$\{AWS::(\w+)\}/g, (_, name: string) => known[name] ?? '*');
    if (typeof template === 'string' && !arn.includes('${')) return [arn];
    warnings.push(
      leftOut([deployment.settings.kmsKey].flat().some((key) => key === resource) ? 'kmsKey' : 'decryptKeys'),
    );
    return [];
  };
  const statements = statementsToRead(locationsRead(stage, consumers), readKeysOf(deployment.settings))
    .map((statement) => ({ ...statement, Resource: statement.Resource.flatMap(asArn) }))
    .filter(({ Resource }) => Resource.length > 0);
  return { document: { Version: '2012-10-17', Statement: statements }, warnings: withoutRepeats(warnings) };
}
