import { sdkFault } from './sdk-fault.js';
import type { Sdk, SdkClient, Transport } from './transport.js';

/** Talks to one service in one region through the SDK, with the user's own client if there is one. */
export function sdkTransport(sdk: Sdk, config: object, given: SdkClient | undefined): Transport {
  // Retries are ours, so that one deadline covers them.
  const newClient = () => given ?? sdk.createClient({ ...config, retryStrategy: undefined, maxAttempts: 1 });
  let client = newClient();
  return async (request, signal) => {
    try {
      // A client keeps its own connections, so a new one has none.
      if (request.newConnection) client = newClient();
      return await sdk.send(client, request, signal);
    } catch (error) {
      throw sdkFault(error);
    }
  };
}
