import type { SSMClient, SSMClientConfig } from '@aws-sdk/client-ssm';
import type { STSClientConfig } from '@aws-sdk/client-sts';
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

// The account is only named, so a network that cannot reach STS must not hold a command up.
const STS_TIMEOUT = 3000;

/** Whose credentials these are, if STS says. */
export async function callerOf(config: object): Promise<{ Account?: string; Arn?: string } | undefined> {
  const { AWS_ENDPOINT_URL, AWS_ENDPOINT_URL_SSM, AWS_ENDPOINT_URL_STS } = process.env;
  // With SSM alone aimed at an emulator, STS would name a real account that is not being used.
  if (AWS_ENDPOINT_URL_SSM && !AWS_ENDPOINT_URL && !AWS_ENDPOINT_URL_STS) return undefined;
  const { GetCallerIdentityCommand, STSClient } = await import('@aws-sdk/client-sts');
  const client = new STSClient({ ...(config as STSClientConfig), retryStrategy: undefined, maxAttempts: 1 });
  try {
    const abortSignal = AbortSignal.timeout(STS_TIMEOUT);
    return await client.send(new GetCallerIdentityCommand(), { abortSignal });
  } catch {
    return undefined;
  }
}
