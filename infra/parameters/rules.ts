import { isParameterName } from '../../lib/remote/ssm/location.js';

export const STANDARD_BYTES = 4096;
export const ADVANCED_BYTES = 8192;
const MOST_LEVELS = 15;
// SSM allows 1011 characters, which must also hold the start of the ARN.
const LONGEST_NAME = 1011 - 'arn:aws-us-gov:ssm:ap-southeast-10:000000000000:parameter'.length;

/** Whether only a parameter of the advanced tier can hold a value. */
export const isAdvancedSize = (value: string): boolean => Buffer.byteLength(value) > STANDARD_BYTES;

/** The size to keep a parameter within. One that is advanced already is paid for, and cannot go back. */
export function mostBytesFor(allowsAdvanced: boolean | undefined, stored?: { readonly Value: string }): number {
  return allowsAdvanced || (stored && isAdvancedSize(stored.Value)) ? ADVANCED_BYTES : STANDARD_BYTES;
}

/** Why SSM would refuse a name, and the error it would give. */
export function whyInvalidName(name: string): { type: string; message: string } | undefined {
  const invalid = (message: string) => ({ type: 'ValidationException', message });
  if (!isParameterName(name) || /\/\/|\/$/.test(name))
    return invalid('may hold only letters, digits and _ . - between slashes');
  if (name.includes('/') && !name.startsWith('/')) return invalid('must start with / if it has levels');
  if (/^\/?(aws|ssm)/i.test(name)) return invalid('cannot start with "aws" or "ssm"');
  if (name.length > LONGEST_NAME) return invalid(`is longer than ${LONGEST_NAME} characters`);
  const tooDeep = name.split('/').length - 1 > MOST_LEVELS;
  return tooDeep
    ? { type: 'HierarchyLevelLimitExceededException', message: `has more than ${MOST_LEVELS} levels` }
    : undefined;
}

/** Why SSM would refuse a value. */
export function whyInvalidValue(value: string, mostBytes: number): string | undefined {
  if (value === '') return 'cannot be empty';
  const opening = value.indexOf('{{');
  if (opening >= 0 && value.includes('}}', opening)) return 'cannot contain {{…}}';
  return Buffer.byteLength(value) > mostBytes ? `is larger than ${mostBytes} bytes` : undefined;
}
