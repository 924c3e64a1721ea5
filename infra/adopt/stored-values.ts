// What a `${ssm:…}` names. All of this only reads.
import {
  DescribeSecretCommand,
  SecretsManagerClient,
  type SecretsManagerClientConfig,
} from '@aws-sdk/client-secrets-manager';
import { DescribeParametersCommand, GetParameterCommand, SSMClient } from '@aws-sdk/client-ssm';
import { fail } from '../../lib/errors/config-error.js';
import { fromSdkError } from '../../lib/remote/aws/errors.js';
import type { RemoteLocation } from '../../lib/remote/remote-source.js';
import { SSM_REFERENCE } from '../../lib/remote/secrets-manager/fetch.js';
import type { SsmAccess } from '../aws/ssm-access.js';

export interface StoredValue {
  readonly kind: RemoteLocation['kind'];
  /** Absent if it does not exist. */
  readonly text?: string | undefined;
  readonly isSecret: boolean;
  /** For one of another region, which an import can name only so. */
  readonly arn?: string | undefined;
  /** The id, ARN or alias of its customer-managed key. `null` if that may not be asked. */
  readonly key?: string | null | undefined;
}

export async function readStoredValue(
  Name: string,
  region: string | undefined,
  access: SsmAccess,
): Promise<StoredValue> {
  const config = { ...access.clientConfig, credentials: access.client.config.credentials, ...(region && { region }) };
  const ssm = new SSMClient(config);
  const kind = Name.startsWith(SSM_REFERENCE) ? 'secret' : 'path';
  const reply = await ssm.send(new GetParameterCommand({ Name, WithDecryption: true })).catch((error) => {
    const { code } = fromSdkError(error);
    if (code === 'ParameterNotFound') return undefined;
    return fail({ code: 'unavailable', name: Name, message: `SSM could not be read: ${code}` });
  });
  const { Value: text, Type, ARN } = reply?.Parameter ?? {};
  const found = { kind, text, isSecret: kind === 'secret' || Type === 'SecureString', arn: region && ARN } as const;
  if (text === undefined || !found.isSecret) return found;

  // The deployer has decrypted it so far. From now on each function must.
  try {
    if (kind === 'secret') {
      const secrets = new SecretsManagerClient(config as SecretsManagerClientConfig);
      const secret = await secrets.send(new DescribeSecretCommand({ SecretId: Name.slice(SSM_REFERENCE.length) }));
      return { ...found, arn: region && secret.ARN, key: ownKey(secret.KmsKeyId) };
    }
    return { ...found, key: ownKey(await keyOfParameter(Name, ssm)) };
  } catch {
    return { ...found, key: null };
  }
}

async function keyOfParameter(name: string, ssm: SSMClient, NextToken?: string): Promise<string | undefined> {
  const ParameterFilters = [{ Key: 'Name', Option: 'Equals', Values: [name] }];
  const page = await ssm.send(new DescribeParametersCommand({ ParameterFilters, NextToken }));
  const [parameter] = page.Parameters ?? [];
  // A page may be empty and still be followed by another.
  return parameter || !page.NextToken ? parameter?.KeyId : keyOfParameter(name, ssm, page.NextToken);
}

const ownKey = (key: string | undefined) => (key?.includes('alias/aws/') ? undefined : key);
