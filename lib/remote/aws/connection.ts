import { leanSettings } from './lean-settings.js';
import { sdkTransport } from './sdk-transport.js';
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

/** A transport to every service and region. The code for each is loaded only when it is wanted. */
export class Connection {
  readonly #access: Access;
  readonly #transports = new Map<string, Transport>();

  constructor(access: Access) {
    this.#access = access;
  }

  readonly send: Transport = async (request, signal) => (await this.open(request))(request, signal);

  /** Loads the transport for one target. It sends nothing. */
  async open(target: Target): Promise<Transport> {
    const key = `${target.service.id} ${target.region}`;
    if (!this.#transports.has(key)) {
      const transport = await this.#transportFor(target);
      // Another caller may have been quicker, and have a socket open by now.
      if (!this.#transports.has(key)) this.#transports.set(key, transport);
    }
    return this.#transports.get(key) as Transport;
  }

  async #transportFor(target: Target): Promise<Transport> {
    const { transport, config, clientFor } = this.#access;
    const settings = transport === 'lean' ? leanSettings(process.env, target) : undefined;
    if (settings) {
      const { leanTransport } = await import('./lean-transport.js');
      // Read again for each request, since the credentials in the variables may be replaced.
      return leanTransport(() => leanSettings(process.env, target) ?? settings);
    }
    const region = target.region ? { region: target.region } : {};
    return sdkTransport(await target.service.loadSdk(), { ...config, ...region }, await clientFor?.(target));
  }
}
