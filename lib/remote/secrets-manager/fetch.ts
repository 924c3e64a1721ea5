import { fail } from '../../errors/config-error.js';
import { arnForHint, isArn, regionOf } from '../aws/arn.js';
import { KMS_HINT } from '../aws/error-issues.js';
import type { AwsError } from '../aws/errors.js';
import { send } from '../aws/send.js';
import { jsonProtocol, type Sdk, type Service } from '../aws/transport.js';
import type { RemoteLocation } from '../remote-source.js';
import type { Session } from '../session.js';
import { isParameterName } from '../ssm/location.js';
import { SSM } from '../ssm/service.js';

/** SSM gives out a secret as the parameter with this before its name. It does not resolve an ARN there. */
export const SSM_REFERENCE = '/aws/reference/secretsmanager/';

/** SSM may refuse a name that no parameter could have, such as `rds!db-…`. A function's variable may hold an ARN. */
export const hasSsmReference = ({ name, isFunctionsOwn }: RemoteLocation): boolean =>
  isParameterName(name) && !isFunctionsOwn;

export const SECRETS_MANAGER: Service = {
  title: 'Secrets Manager',
  id: 'secretsmanager',
  endpointVariable: 'AWS_ENDPOINT_URL_SECRETS_MANAGER',
  loadSdk: () => import('@aws-sdk/client-secrets-manager').then(secretsManagerSdk),
  ...jsonProtocol('secretsmanager'),
};

export function secretsManagerSdk(secrets: typeof import('@aws-sdk/client-secrets-manager')): Sdk {
  return {
    createClient: (config) => new secrets.SecretsManagerClient(config),
    send: (client, { input }, abortSignal) =>
      client.send(new secrets.GetSecretValueCommand(input as never) as never, { abortSignal } as never),
  };
}

export interface StoredSecret {
  readonly Name: string;
  /** Absent if the secret is binary. */
  readonly SecretString?: string | undefined;
  readonly VersionId?: string | undefined;
}

/** Asks Secrets Manager itself. Gives `null` if there is no such secret. */
export function fetchSecret({ name, origin }: RemoteLocation, session: Session): Promise<StoredSecret | null> {
  // It is the default, but a policy with a condition on it denies a request that leaves it out.
  const input = { SecretId: name, VersionStage: 'AWSCURRENT' };
  const recover = ({ code, detail = '' }: AwsError) => {
    const isBeingDeleted = code === 'InvalidRequestException' && /delet/i.test(detail);
    return code === 'ResourceNotFoundException' || isBeingDeleted ? null : undefined;
  };
  const request = { service: SECRETS_MANAGER, region: regionOf(name), action: 'GetSecretValue', input };
  const permission = `secretsmanager:GetSecretValue on ${arnOf(name)}`;
  return send<StoredSecret | null>({ request, name, origin, permission, isReply: isSecret, recover }, session);
}

function isSecret(reply: unknown): reply is StoredSecret {
  const { Name, SecretString, SecretBinary } = Object(reply);
  return typeof Name === 'string' && (typeof SecretString === 'string' || SecretBinary !== undefined);
}

interface References {
  readonly Parameters: readonly { readonly Value?: string; readonly SourceResult?: string }[];
}

/** Asks SSM, which asks Secrets Manager on the caller's behalf. Gives `null` if there is no such secret. */
export async function fetchSecretThroughSsm(location: RemoteLocation, session: Session): Promise<StoredSecret | null> {
  const { name, origin } = location;
  const reference = SSM_REFERENCE + name;
  const request = { service: SSM, action: 'GetParameters', input: { Names: [reference], WithDecryption: true } };
  const onReference = `ssm:GetParameters on ${arnForHint('ssm', `parameter${reference}`)}`;
  const permission = `${onReference}, and secretsmanager:GetSecretValue on the secret`;
  const recover = (error: AwsError): References | undefined => {
    if (isDenialPassedOn(error)) failAsUnreadable(location);
    // AWS lists a missing secret in its reply, but an emulator may throw.
    return error.code === 'ParameterNotFound' ? { Parameters: [] } : undefined;
  };
  const reply = await send({ request, name: reference, origin, permission, isReply: isReferences, recover }, session);
  const [found] = reply.Parameters;
  return found ? { Name: name, SecretString: found.Value, VersionId: versionIn(found.SourceResult) } : null;
}

function isReferences(reply: unknown): reply is References {
  const { Parameters } = Object(reply);
  const isReference = (item: Record<string, unknown> | null) =>
    typeof item?.Name === 'string' && typeof item.Type === 'string' && typeof (item.Value ?? '') === 'string';
  return Array.isArray(Parameters) && Parameters.every(isReference);
}

/** When Secrets Manager refuses the caller, SSM says only that a service which it depends on has failed. */
function isDenialPassedOn({ code, detail = '' }: AwsError): boolean {
  return code === 'ValidationException' && /dependency service/i.test(detail);
}

function failAsUnreadable({ name, origin }: RemoteLocation): never {
  const hints = [`allow secretsmanager:GetSecretValue on ${arnOf(name)}`, `if it has a key of its own, ${KMS_HINT}`];
  return fail({ code: 'denied', name, message: 'is a secret that this role may not read', origin, hints });
}

/** SSM passes on Secrets Manager's own reply, as JSON text. */
function versionIn(sourceResult: string | undefined): string | undefined {
  return /"versionId"\s*:\s*"([\w-]+)"/i.exec(sourceResult ?? '')?.[1];
}

function arnOf(name: string): string {
  return isArn(name) ? name : arnForHint('secretsmanager', `secret:${name}-??????`);
}
