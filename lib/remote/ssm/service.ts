import type { Access } from '../aws/connection.js';
import { jsonProtocol, type Sdk, type SdkClient, type Service } from '../aws/transport.js';

export const SSM: Service = {
  title: 'SSM',
  id: 'ssm',
  endpointVariable: 'AWS_ENDPOINT_URL_SSM',
  throttlingAdvice: "turn on Parameter Store's higher throughput, or store the values with `push --packed`",
  loadSdk: () => import('@aws-sdk/client-ssm').then(ssmSdk),
  ...jsonProtocol('AmazonSSM'),
};

/** An `SSMClient` from `@aws-sdk/client-ssm`. */
export interface SsmClient extends SdkClient {}

interface ClientConfig {
  readonly region?: () => Promise<string>;
  readonly credentials?: unknown;
}

/** The user's client reads SSM in its own region. Any other client is made to act as the same caller. */
export function accessOf(client: SsmClient): Access {
  const { region, credentials } = (client as { config?: ClientConfig }).config ?? {};
  return {
    config: { region, credentials },
    async clientFor(target) {
      if (target.service.id !== SSM.id) return undefined;
      const isElsewhere = target.region && region && target.region !== (await region());
      return isElsewhere ? undefined : client;
    },
  };
}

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
