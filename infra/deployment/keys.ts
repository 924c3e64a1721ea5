import type { ConfigIssue, Diagnostic } from '../../lib/errors/config-error.js';
import { isArn, regionOf } from '../../lib/remote/aws/arn.js';
import type { Settings } from './settings.js';

/** An ARN, an id, or a CloudFormation function that gives the ARN. */
export type Key = string | object;

/** Of several keys, the first encrypts. The others are there so that older values still decrypt. */
export const writeKeyOf = ({ kmsKey }: Settings): Key | undefined => [kmsKey].flat()[0];

export const readKeysOf = ({ kmsKey = [], decryptKeys = [] }: Settings): Key[] => [kmsKey, decryptKeys].flat();

const ONLY_DECRYPTS = 'if the key only decrypts an import, move it to the setting `decryptKeys`';

const arnOf = (key: Key | undefined) => (typeof key === 'string' && isArn(key) ? key : undefined);

/** Nothing for an id, which means the stack's own region, and for a key that only CloudFormation knows. */
export const regionOfKey = (key: Key | undefined): string | undefined => regionOf(arnOf(key) ?? '');

/** SSM and S3 encrypt only with a key of their own region, and S3 does not say so until the first write. */
export function keyInOtherRegion(key: Key | undefined, region: string | undefined, name = 'kmsKey'): ConfigIssue[] {
  const own = regionOfKey(key);
  if (!own || !region || own === region) return [];
  const message = `${key} is a key of ${own}, so nothing can be written with it in ${region}`;
  return [{ code: 'option', name, message, hints: [ONLY_DECRYPTS] }];
}

/** It can work, but that account can then cut this one off from its own secrets. */
export function keyInOtherAccount(
  key: Key | undefined,
  account: string | undefined,
  name = 'kmsKey',
): (Diagnostic & { code: 'foreign-key' })[] {
  const own = arnOf(key)?.split(':')[4];
  if (!own || !account || own === account) return [];
  const message = `${key} belongs to account ${own}, not ${account}, and the stage's secrets will be encrypted with it`;
  return [{ code: 'foreign-key', name, message, hints: [ONLY_DECRYPTS] }];
}
