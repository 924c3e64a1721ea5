import { GetParameterCommand, GetParametersByPathCommand, GetParametersCommand, SSMClient } from '@aws-sdk/client-ssm';
import type { Sdk } from '../aws/transport.js';

export const createClient: Sdk['createClient'] = (config) => new SSMClient(config);

export const send: Sdk['send'] = (client, { action, input }, abortSignal) =>
  client.send(commandFor(action, input as never) as never, { abortSignal } as never);

function commandFor(action: string, input: never): object {
  if (action === 'GetParameter') return new GetParameterCommand(input);
  return action === 'GetParameters' ? new GetParametersCommand(input) : new GetParametersByPathCommand(input);
}
