import { isImport } from '../../lib/files/file-set.js';
import { normalizePath, SECRETS_MANAGER } from '../../lib/remote/ssm/location.js';
import { settingsOf } from '../../lib/runtime/settings.js';
import { type Consumer, splitVariables } from './deployment.js';
import type { Stage } from './stage.js';

export interface Statement {
  readonly Effect: 'Allow';
  readonly Action: string[];
  readonly Resource: unknown[];
}

// Names were checked against SSM's character set, so none holds `${` or `*`.
const arn = (service: string, resource: string) => ({
  'Fn::Sub': `arn:\${AWS::Partition}:${service}:\${AWS::Region}:\${AWS::AccountId}:${resource}`,
});

/** Every path that these functions read, `STAGEBIND_SSM_PATHS` included. */
export function pathsRead(stage: Stage, consumers: readonly Consumer[]): string[] {
  const paths = consumers.flatMap(({ environment }) => {
    const { ssm } = settingsOf({ ...stage.options, env: splitVariables(environment).known }, stage.manifest).loader;
    return ssm ? [...(ssm.paths ?? []).map((path) => normalizePath(path)), ...importsOf(stage, 'path')] : [];
  });
  return [...new Set(paths)];
}

function importsOf({ manifest }: Stage, kind: 'path' | 'secret'): string[] {
  return manifest.files.entries.filter(isImport).flatMap((entry) => (entry.kind === kind ? entry.name : []));
}

/** The least that lets these functions load their config. */
export function statementsFor(stage: Stage, consumers: readonly Consumer[]): Statement[] {
  if (consumers.length === 0) return [];
  const secrets = stage.manifest.paths === false ? [] : importsOf(stage, 'secret');
  const { kmsKey } = stage.deployment.settings;
  const grants: [string, unknown[]][] = [
    // IAM checks the path as the caller spells it, with or without the last slash.
    [
      'ssm:GetParametersByPath',
      pathsRead(stage, consumers).flatMap((path) => [
        arn('ssm', `parameter${path.slice(0, -1)}`),
        arn('ssm', `parameter${path}*`),
      ]),
    ],
    ['ssm:GetParameters', secrets.map((name) => arn('ssm', `parameter${SECRETS_MANAGER}${name}`))],
    // A secret's ARN ends in six random characters.
    ['secretsmanager:GetSecretValue', secrets.map((name) => arn('secretsmanager', `secret:${name}-??????`))],
    ['kms:Decrypt', kmsKey ? [keyArn(kmsKey)] : []],
  ];
  return grants.flatMap(([action, Resource]) =>
    Resource.length > 0 ? { Effect: 'Allow' as const, Action: [action], Resource } : [],
  );
}

function keyArn(key: string | object): unknown {
  return typeof key === 'string' && !key.startsWith('arn:') ? arn('kms', `key/${key}`) : key;
}
