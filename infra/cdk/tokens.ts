import { Token } from 'aws-cdk-lib';
import { fail } from '../../lib/errors/config-error.js';

export interface Opaque {
  readonly cdkToken: string;
}

/** A token looks like text, but settings take an object for a value that only CloudFormation knows. */
export const opaque = (text: string): string | Opaque => (Token.isUnresolved(text) ? { cdkToken: text } : text);

/** Undoes `opaque`, at any depth. */
export const withTokens = <T>(data: T): T => JSON.parse(JSON.stringify(data), (_, value) => value?.cdkToken ?? value);

/** A CloudFormation function such as `{ Ref }`, as CDK takes it in place of text. */
export const asText = (value: unknown): string => (typeof value === 'string' ? value : Token.asString(value));

/** A token's encoded text would be built into the layer as if it were the value. */
export function refuseTokens(settings: Readonly<Record<string, unknown>>): void {
  for (const [name, value] of Object.entries(settings)) {
    if (holdsToken(value))
      fail({
        code: 'option',
        name,
        message: 'goes into the layer, so it must be known at synth and cannot be a token',
      });
  }
}

function holdsToken(value: unknown): boolean {
  return Token.isUnresolved(value) || (value === Object(value) && Object.values(Object(value)).some(holdsToken));
}
