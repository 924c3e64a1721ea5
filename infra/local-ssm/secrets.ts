import { randomUUID } from 'node:crypto';
import { SSM_REFERENCE } from '../../lib/remote/secrets-manager/fetch.js';
import { ACCOUNT, type Input, invalid, REGION, ServiceError, textOf } from './protocol.js';

export interface SecretOptions {
  /** The caller lacks `secretsmanager:GetSecretValue` on it. */
  readonly denied?: boolean;
}

interface Secret extends SecretOptions {
  readonly Name: string;
  readonly ARN: string;
  readonly VersionId: string;
  readonly value: string | Uint8Array;
}

const ARN_START = /^arn:[\w-]+:secretsmanager:[\w-]+:\d+:secret:/;
const RANDOM_SUFFIX = /-[A-Za-z\d]{6}$/;

/** Secrets Manager's secrets, as it gives them out itself and as SSM does. Any region and account finds them. */
export class Secrets {
  readonly #byName = new Map<string, Secret>();

  /** `id` is a name, or a full ARN. */
  put(id: string, value: string | Uint8Array, options: SecretOptions = {}): void {
    const isArn = ARN_START.test(id);
    const Name = isArn ? id.replace(ARN_START, '').replace(RANDOM_SUFFIX, '') : id;
    const ARN = isArn ? id : `arn:aws:secretsmanager:${REGION}:${ACCOUNT}:secret:${Name}-AbCdEf`;
    this.#byName.set(Name, { ...options, Name, ARN, VersionId: randomUUID(), value });
  }

  delete(name: string): void {
    this.#byName.delete(name);
  }

  getSecretValue(input: Input): object {
    const secret = this.#find(textOf(input, 'SecretId'));
    if (!secret)
      throw new ServiceError('ResourceNotFoundException', "Secrets Manager can't find the specified secret.");
    const { Name, ARN, VersionId, value, denied } = secret;
    if (denied) {
      throw new ServiceError(
        'AccessDeniedException',
        'User is not authorized to perform: secretsmanager:GetSecretValue',
      );
    }
    const content =
      typeof value === 'string' ? { SecretString: value } : { SecretBinary: Buffer.from(value).toString('base64') };
    return { ARN, Name, VersionId, ...content, VersionStages: ['AWSCURRENT'] };
  }

  /** The parameter `/aws/reference/secretsmanager/<name>`. An ARN finds nothing there, and a binary secret has no Value. */
  asParameter(reference: string, input: Input): object | undefined {
    if (!input.WithDecryption) invalid('WithDecryption must be true for a Secrets Manager secret');
    const secret = this.#byName.get(reference.slice(SSM_REFERENCE.length));
    if (!secret) return undefined;
    const { Name: name, ARN, VersionId: versionId, value, denied } = secret;
    if (denied) invalid('An error occurred while calling one AWS dependency service.');
    const Value = typeof value === 'string' ? value : undefined;
    const SourceResult = JSON.stringify({ ARN, name, versionId, secretString: Value });
    return { Name: reference, ARN, Type: 'SecureString', Version: 0, Value, SourceResult };
  }

  #find(id: string): Secret | undefined {
    const name = id.replace(ARN_START, '');
    const mayHaveSuffix = name !== id;
    return this.#byName.get(name) ?? (mayHaveSuffix ? this.#byName.get(name.replace(RANDOM_SUFFIX, '')) : undefined);
  }
}
