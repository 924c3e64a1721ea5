import { after, type MaybePromise } from '../after.js';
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
  readonly #transports = new Map<string, MaybePromise<Transport>>();

  constructor(access: Access) {
    this.#access = access;
  }

  readonly send: Transport = async (request, signal) => (await this.open(request))(request, signal);

  /** Loads the transport for one target. It sends nothing. */
  open(target: Target): MaybePromise<Transport> {
    const key = `${target.service.id} ${target.region}`;
    const transport = this.#transports.get(key) ?? this.#leanFor(target) ?? this.#sdkFor(target);
    this.#transports.set(key, transport);
    return transport;
  }

  #leanFor(target: Target): MaybePromise<Transport> | undefined {
    const settings = this.#access.transport === 'lean' && leanSettings(process.env, target);
    if (!settings) return undefined;
    // Read again for each request, since the credentials in the variables may be replaced.
    const currentSettings = () => leanSettings(process.env, target) ?? settings;
    return after(import('./lean-transport.js'), ({ leanTransport }) => leanTransport(currentSettings));
  }

  #sdkFor(target: Target): MaybePromise<Transport> {
    const { service, region } = target;
    const config = { ...this.#access.config, ...(region && { region }) };
    return after(this.#access.clientFor?.(target), (given) =>
      after(service.loadSdk(), (sdk) => sdkTransport(sdk, config, given)),
    );
  }
}
