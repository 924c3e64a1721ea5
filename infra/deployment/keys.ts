import { type ConfigIssue, type Diagnostic, fail } from '../../lib/errors/config-error.js';
import { isArn, regionOf } from '../../lib/remote/aws/arn.js';
import type { Settings } from './settings.js';
import { referencesIn } from './template.js';

/** An ARN, an id, or a CloudFormation function that gives the ARN. */
export type Key = string | object;

/** Of several keys, the first encrypts. The others are there so that older values still decrypt. */
export const writeKeyOf = ({ kmsKey }: Settings): Key | undefined => [kmsKey].flat()[0];

export const readKeysOf = ({ kmsKey = [], decryptKeys = [] }: Settings): Key[] => [kmsKey, decryptKeys].flat();

const ONLY_DECRYPTS = 'if the key only decrypts an import, move it to the setting `decryptKeys`';

/** As much of a key's ARN as is spelled out, in text, a `!Sub` or a token of CDK. What is not is empty. */
function arnOf(key: Key | undefined): string | undefined {
  const text: unknown = typeof key === 'string' ? key : (Object(key)['Fn::Sub'] ?? Object(key).cdkToken);
  return typeof text === 'string' && isArn(text) ? text.replace(/[^:]*\$\{[^}]*\}[^:]*/g, '') : undefined;
}

/** IAM takes only a key's ARN. `key` is as the template has it, and `typeOf` gives the type of a resource. */
export function demandKeyArn(key: unknown, name: string, typeOf: (id: string) => string | undefined): void {
  const types = referencesIn(key).map(typeOf);
  const refuse = (message: string, hint: string) => fail({ code: 'option', name, message, hints: [hint] });
  if (JSON.stringify(key).includes('alias/') || types.includes('AWS::KMS::Alias'))
    refuse('has an alias for a key, and a grant on an alias gives no access', "give the key's own ARN");
  const { Ref, 'Fn::GetAtt': attribute } = Object(key);
  if (types[0]?.startsWith('AWS::KMS::') && (Ref || String(attribute).endsWith('KeyId')))
    refuse(
      "has a reference to a key's id, where a grant needs its ARN",
      'write !GetAtt Key.Arn, or in CDK pass the key',
    );
}

/** Nothing for an id, which means the stack's own region, and for a key that only CloudFormation knows. */
export const regionOfKey = (key: Key | undefined): string | undefined => regionOf(arnOf(key) ?? '') || undefined;

/** SSM and S3 encrypt only with a key of their own region, and S3 does not say so until the first write. */
export function keyInOtherRegion(key: Key | undefined, region: string | undefined, name = 'kmsKey'): ConfigIssue[] {
  const own = regionOfKey(key);
  if (!own || !region || own === region) return [];
  const message = `is a key of ${own}, so nothing can be written with it in ${region}`;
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
  const message = `belongs to account ${own}, not ${account}, and the stage's secrets will be encrypted with it`;
  return [{ code: 'foreign-key', name, message, hints: [ONLY_DECRYPTS] }];
}
