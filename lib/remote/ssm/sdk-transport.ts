import { GetParametersByPathCommand, GetParametersCommand, SSMClient } from '@aws-sdk/client-ssm';
import { sdkFault } from './sdk-fault.js';
import type { SsmClient, Transport } from './transport.js';

export function sdkTransport(given?: SsmClient): Transport {
  // Retries are ours, so that one deadline covers them.
  const client = (given as SSMClient | undefined) ?? new SSMClient({ maxAttempts: 1 });
  return async (action, input, abortSignal) => {
    try {
      return action === 'GetParameters'
        ? await client.send(new GetParametersCommand(input as never), { abortSignal })
        : await client.send(new GetParametersByPathCommand(input as never), { abortSignal });
    } catch (error) {
      throw sdkFault(error);
    }
  };
}
