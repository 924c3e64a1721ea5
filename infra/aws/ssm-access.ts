import type { SSMClient, SSMClientConfig } from '@aws-sdk/client-ssm';
import type { Transport } from '../../lib/remote/ssm/transport.js';

export interface SsmAccess {
  readonly client: SSMClient;
  /** The region and credentials, for a client of any other AWS service. */
  readonly clientConfig: SSMClientConfig;
  /** Sends every read, for callers that must see what has changed. */
  readonly liveTransport: Transport;
  /** Sends each distinct read once, so that checking many functions reads SSM once and sees one state of it. */
  readonly transport: Transport;
}

export async function connectSsm(config: SSMClientConfig): Promise<SsmAccess> {
  const [{ SSMClient }, { sdkTransport }] = await Promise.all([
    import('@aws-sdk/client-ssm'),
    import('../../lib/remote/ssm/sdk-transport.js'),
  ]);
  const client = new SSMClient({ ...config, retryStrategy: undefined, maxAttempts: 1 });
  const send = sdkTransport(client);
  const replies = new Map<string, unknown>();
  const transport: Transport = async (action, input, signal) => {
    const key = JSON.stringify([action, input]);
    const reply = replies.get(key) ?? (await send(action, input, signal));
    if (Array.isArray(Object(reply).Parameters)) replies.set(key, reply);
    return reply;
  };
  return { client, clientConfig: config, liveTransport: send, transport };
}
