import type { Sdk } from '../aws/transport.js';

export function ssmSdk(ssm: typeof import('@aws-sdk/client-ssm')): Sdk {
  const commandFor = (action: string, input: never): object => {
    if (action === 'GetParameter') return new ssm.GetParameterCommand(input);
    return action === 'GetParameters' ? new ssm.GetParametersCommand(input) : new ssm.GetParametersByPathCommand(input);
  };
  return {
    createClient: (config) => new ssm.SSMClient(config),
    send: (client, { action, input }, abortSignal) =>
      client.send(commandFor(action, input as never) as never, { abortSignal } as never),
  };
}
