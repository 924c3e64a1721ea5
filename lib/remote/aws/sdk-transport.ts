import { rehearseNodeRequest } from '../http/warm-up.js';
import { sdkFault } from './sdk-fault.js';
import type { Channel, Sdk, SdkClient } from './transport.js';

interface HasMiddleware {
  middlewareStack: { add(middleware: () => () => Promise<never>, place: object): void };
}

/** Talks to one service in one region through the SDK, with the user's own client if there is one. */
export function sdkTransport(sdk: Sdk, config: object, given: SdkClient | undefined): Channel {
  // Retries are ours, so that one deadline covers them.
  const ownClient = () => sdk.createClient({ ...config, retryStrategy: undefined, maxAttempts: 1 });
  let client: SdkClient | undefined;
  return {
    async send(request, signal) {
      try {
        // A client keeps its own connections, so a new one has none.
        if (!client || request.newConnection) client = given ?? ownClient();
        return await sdk.send(client, request, signal);
      } catch (error) {
        throw sdkFault(error);
      }
    },
    rehearse(target) {
      const halted = ownClient() as SdkClient & HasMiddleware;
      const waitForEver = () => new Promise<never>(() => {});
      halted.middlewareStack.add(() => waitForEver, { step: 'initialize', priority: 'high' });
      sdk.send(halted, { ...target, action: '', input: {} }, new AbortController().signal).catch(() => {});
      rehearseSigning();
      rehearseNodeRequest();
    },
  };
}

/** The SDK signs only after its first `await`, so this stands in for it. */
function rehearseSigning(): void {
  const { createHash, createHmac } = process.getBuiltinModule('node:crypto');
  createHmac('sha256', new Date().toISOString()).update(createHash('sha256').digest('hex')).digest();
}
