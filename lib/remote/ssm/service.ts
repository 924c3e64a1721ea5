import { after } from '../after.js';
import type { Access } from '../aws/connection.js';
import { jsonProtocol } from '../aws/json-protocol.js';
import type { SdkClient, Service } from '../aws/transport.js';
import { ssmSdk } from './ssm-sdk.js';

export const SSM: Service = {
  title: 'SSM',
  id: 'ssm',
  endpointVariable: 'AWS_ENDPOINT_URL_SSM',
  throttlingAdvice: "turn on Parameter Store's higher throughput, or store the values with `push --packed`",
  loadSdk: () => after(import('@aws-sdk/client-ssm'), ssmSdk),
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
