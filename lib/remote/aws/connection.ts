import { fromSdkError } from './errors.js';
import { type LeanSettings, leanSettings, sendLean } from './lean-transport.js';
import type { SdkClient, Target, Transport } from './transport.js';

export type TransportName = 'sdk' | 'lean';

/** How to reach AWS. Without any of these, the SDK finds its own region and credentials. */
export interface Access {
  readonly transport?: TransportName | undefined;
  /** For each SDK client that is made. */
  readonly config?: object | undefined;
  /** A client that the user made, if it serves this target. */
  clientFor?(target: Target): Promise<SdkClient | undefined>;
}

/** A transport to every service and region. A service's SDK is loaded only when it is wanted. */
export class Connection {
  readonly #access: Access;
  readonly #sdkTransports = new Map<string, Promise<Transport>>();

  constructor(access: Access) {
    this.#access = access;
  }

  readonly send: Transport = async (request, signal) => {
    const lean = this.leanSettingsFor(request);
    return lean ? sendLean(request, lean, signal) : (await this.#sdkTransportTo(request))(request, signal);
  };

  /** Nothing if the SDK is to be used. Read for each request, since the credentials in the variables may be replaced. */
  leanSettingsFor(target: Target): LeanSettings | undefined {
    return this.#access.transport === 'lean' ? leanSettings(process.env, target) : undefined;
  }

  /** Loads the SDK, if a request to this target will need it. It sends nothing. */
  async prepare(target: Target): Promise<void> {
    if (!this.leanSettingsFor(target)) await this.#sdkTransportTo(target);
  }

  #sdkTransportTo(target: Target): Promise<Transport> {
    const key = `${target.service.id} ${target.region}`;
    const transport = this.#sdkTransports.get(key) ?? sdkTransport(target, this.#access);
    this.#sdkTransports.set(key, transport);
    return transport;
  }
}

/** Talks to one service in one region through the SDK, with the user's own client if there is one. */
async function sdkTransport(target: Target, access: Access): Promise<Transport> {
  const { service, region } = target;
  const given = await access.clientFor?.(target);
  const sdk = await service.loadSdk();
  // Retries are ours, so that one deadline covers them.
  const config = { ...access.config, ...(region && { region }), retryStrategy: undefined, maxAttempts: 1 };
  let client: SdkClient | undefined;
  return async (request, signal) => {
    try {
      // A client keeps its own connections, so a new one has none.
      if (!client || request.newConnection) client = given ?? sdk.createClient(config);
      return await sdk.send(client, request, signal);
    } catch (error) {
      throw fromSdkError(error);
    }
  };
}
