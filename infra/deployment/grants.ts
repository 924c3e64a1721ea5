import type { Diagnostic } from '../../lib/errors/config-error.js';
import { isImport } from '../../lib/files/file-set.js';
import { grantsFor } from '../../lib/remote/grants.js';
import type { Grant, RemoteLocation } from '../../lib/remote/remote-source.js';
import { meaningsOf, pathLocation } from '../../lib/remote/ssm/location.js';
import { settingsOf } from '../../lib/runtime/settings.js';
import { type Consumer, splitVariables } from './deployment.js';
import type { Stage } from './stage.js';

export interface Statement {
  readonly Effect: 'Allow';
  readonly Action: string[];
  readonly Resource: unknown[];
}

/** All that these functions read from AWS, `STAGEBIND_SSM_PATHS` included. */
export function locationsRead(stage: Stage, consumers: readonly Consumer[]): RemoteLocation[] {
  const imports = stage.manifest.files.entries.filter(isImport);
  const locations = consumers.flatMap(({ environment }) => {
    const { ssm } = settingsOf({ ...stage.options, env: splitVariables(environment).known }, stage.manifest).loader;
    return ssm ? [...(ssm.paths ?? []).map(pathLocation), ...imports] : [];
  });
  return withoutRepeats(locations);
}

/** Every SSM path that these functions list. */
export function pathsRead(stage: Stage, consumers: readonly Consumer[]): string[] {
  const inParameterStore = locationsRead(stage, consumers).filter(({ kind }) => kind === 'path');
  return withoutRepeats(inParameterStore.flatMap((location) => meaningsOf(location).path ?? []));
}

/** The least that lets these functions load their config. */
export function statementsFor(stage: Stage, consumers: readonly Consumer[]): Statement[] {
  if (consumers.length === 0) return [];
  return statementsToRead(locationsRead(stage, consumers), stage.deployment.settings.kmsKey);
}

/** One statement for each action. A key is an ARN, an id, or a CloudFormation function that gives the ARN. */
export function statementsToRead(
  locations: readonly RemoteLocation[],
  kmsKey: string | object | readonly (string | object)[] | undefined,
): Statement[] {
  const resources = new Map<string, unknown[]>();
  const allow = (action: string, arn: unknown) => resources.set(action, [...(resources.get(action) ?? []), arn]);
  for (const { action, resource } of locations.flatMap(grantsFor)) allow(action, arnOf(resource));
  for (const key of [kmsKey ?? []].flat()) allow('kms:Decrypt', keyArn(key));
  return [...resources].map(([action, arns]) => ({
    Effect: 'Allow',
    Action: [action],
    Resource: withoutRepeats(arns),
  }));
}

export function keyArn(key: string | object): unknown {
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

function withoutRepeats<T>(items: readonly T[]): T[] {
  return [...new Map(items.map((item) => [JSON.stringify(item), item])).values()];
}

export interface PlainPolicy {
  readonly document: { readonly Version: string; readonly Statement: readonly Statement[] };
  readonly warnings: Diagnostic[];
}

/** What a stage's functions need, as an IAM policy that any tool takes. What is not known here matches anything. */
export function plainPolicy(stage: Stage, account: string | undefined): PlainPolicy {
  const { consumers, environment, region } = stage.deployment;
  const known: Record<string, string | undefined> = { Region: region, AccountId: account };
  const warnings: PlainPolicy['warnings'] = [];

  const asArn = (resource: unknown): string[] => {
    const template: unknown = Object(resource)['Fn::Sub'] ?? resource;
    const arn = String(template).replace(/\$\{AWS::(\w+)\}/g, (_, name: string) => known[name] ?? '*');
    if (typeof template === 'string' && !arn.includes('${')) return [arn];
    warnings.push({ name: 'kmsKey', message: 'is known only to CloudFormation, so policy.json leaves it out' });
    return [];
  };
  const statements = statementsFor(stage, consumers.length > 0 ? consumers : [{ name: '', environment }])
    .map((statement) => ({ ...statement, Resource: statement.Resource.flatMap(asArn) }))
    .filter(({ Resource }) => Resource.length > 0);
  return { document: { Version: '2012-10-17', Statement: statements }, warnings };
}
