import type { STSClientConfig } from '@aws-sdk/client-sts';

// The account is only named, so a network that cannot reach STS must not hold a command up.
const PATIENCE = 3000;

/** The account that these credentials belong to, if STS says. */
export async function accountOf(config: object): Promise<string | undefined> {
  const { AWS_ENDPOINT_URL, AWS_ENDPOINT_URL_SSM, AWS_ENDPOINT_URL_STS } = process.env;
  // With SSM alone aimed at an emulator, STS would name a real account that is not being used.
  if (AWS_ENDPOINT_URL_SSM && !AWS_ENDPOINT_URL && !AWS_ENDPOINT_URL_STS) return undefined;
  const { GetCallerIdentityCommand, STSClient } = await import('@aws-sdk/client-sts');
  const client = new STSClient({ ...(config as STSClientConfig), retryStrategy: undefined, maxAttempts: 1 });
  try {
    const abortSignal = AbortSignal.timeout(PATIENCE);
    return (await client.send(new GetCallerIdentityCommand(), { abortSignal })).Account;
  } catch {
    return undefined;
  }
}
