import type { SSMClient, SSMClientConfig } from '@aws-sdk/client-ssm';
import { Connection } from '../../lib/remote/aws/connection.js';
import type { Transport } from '../../lib/remote/aws/transport.js';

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
  const { SSMClient } = await import('@aws-sdk/client-ssm');
  const client = new SSMClient({ ...config, retryStrategy: undefined, maxAttempts: 1 });
  // One search for credentials serves all clients, so that a profile asks for its MFA code once.
  const { send } = new Connection({ config: { ...config, credentials: client.config.credentials } });
  return { client, clientConfig: config, liveTransport: send, transport: remembering(send) };
}

function remembering(send: Transport): Transport {
  const replies = new Map<string, unknown>();
  return async (request, signal) => {
    const key = JSON.stringify([request.region, request.action, request.input]);
    const reply = replies.get(key) ?? (await send(request, signal));
    // A malformed reply is asked for again, and so must not be kept.
    const { Parameters, Parameter, SecretString } = Object(reply);
    if (Array.isArray(Parameters) || Parameter || typeof SecretString === 'string') replies.set(key, reply);
    return reply;
  };
}
