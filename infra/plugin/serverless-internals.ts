// The parts of the framework that the plugin needs, and that it does not promise to plugins.
import { posix } from 'node:path';
import type { SSMClientConfig } from '@aws-sdk/client-ssm';
import { fail } from '../../lib/errors/config-error.js';
import type { Host } from './host.js';

/** Credentials as version 2 of the AWS SDK has them. */
interface SdkV2Credentials {
  accessKeyId?: string;
  secretAccessKey?: string;
  sessionToken?: string;
  credentials?: SdkV2Credentials;
  getPromise?(): Promise<void>;
}

interface CredentialSource {
  /** osls 4. */
  getAwsSdkV3Config?(): Promise<object>;
  /** Serverless 3 and 4, and osls 3. */
  getCredentials?(): SdkV2Credentials | Promise<SdkV2Credentials>;
}

interface Uploader {
  uploadZipFile(upload: { filename: string; s3KeyDirname: string }): Promise<unknown>;
}

const UPDATE_HINT = 'update stagebind, or use an earlier version of the framework';

/** What to say when this version of the framework lacks a part. */
export const frameworkChanged = (message: string) => ({
  name: 'this version of Serverless',
  message,
  hints: [UPDATE_HINT],
});

/** The region and credentials that the framework deploys with. */
export async function deployersClientConfig(host: Host): Promise<SSMClientConfig> {
  const aws = host.aws as CredentialSource;
  if (aws.getAwsSdkV3Config) return aws.getAwsSdkV3Config();
  // The shell's own credentials may belong to another account.
  if (!aws.getCredentials) fail({ code: 'option', ...frameworkChanged('does not tell which credentials it uses') });
  const region = host.aws.getRegion();
  const { credentials, ...keys } = (await aws.getCredentials()) ?? {};
  const found = credentials ?? keys;
  // A profile that assumes a role has no keys until it is asked for them.
  await found.getPromise?.();
  const { accessKeyId, secretAccessKey, sessionToken } = found;
  return accessKeyId && secretAccessKey
    ? { region, credentials: { accessKeyId, secretAccessKey, sessionToken } }
    : { region };
}

export const hasUploader = (host: Host): boolean => host.pluginWith<Uploader>('uploadZipFile') !== undefined;

/** The framework's own uploader knows the deployment bucket, and how it must be encrypted. */
export async function uploadZip(host: Host, filename: string, key: string): Promise<void> {
  // Nothing has changed since the last deploy. Should this flag go, the same bytes are only uploaded again.
  if (Object(host.serverless.service.provider).shouldNotDeploy) return;
  const uploader = host.pluginWith<Uploader>('uploadZipFile');
  if (!uploader) fail({ code: 'option', ...frameworkChanged(`cannot upload ${posix.basename(key)}`) });
  await uploader.uploadZipFile({ filename, s3KeyDirname: posix.dirname(key) });
}

/** The framework skips an unchanged deploy only if the last deployment's folder holds every zip. */
export function uploadLayerWithEveryDeployment(host: Host, layerName: string): void {
  delete Object(host.serverless.service.layers?.[layerName]).artifactAlreadyUploaded;
}
