import { after, type MaybePromise } from '../after.js';
import { lambdaSdkConfig } from './lambda-sdk-config.js';
import { leanSettings } from './lean-settings.js';
import { sdkTransport } from './sdk-transport.js';
import type { Channel, SdkClient, Target, Transport } from './transport.js';

export type TransportName = 'sdk' | 'lean';

/** How to reach AWS. Without any of these, the SDK finds its own region and credentials. */
export interface Access {
  readonly transport?: TransportName | undefined;
  /** This is a deployed function, which has no files of AWS settings unless a variable names them. */
  readonly isLambda?: boolean | undefined;
  /** For each SDK client that is made. */
  readonly config?: object | undefined;
  /** A client that the user made, if it serves this target. */
  clientFor?(target: Target): Promise<SdkClient | undefined>;
}

export const keyOf = ({ service, region }: Target): string => `${service.id} ${region}`;

/** A transport to every service and region. The code for each is loaded only when it is wanted. */
export class Connection {
  readonly #access: Access;
  readonly #channels = new Map<string, MaybePromise<Channel>>();

  constructor(access: Access) {
    this.#access = access;
  }

  readonly send: Transport = async (request, signal) => (await this.open(request)).send(request, signal);

  /** Loads the transport for one target. It sends nothing. */
  open(target: Target): MaybePromise<Channel> {
    const key = keyOf(target);
    const channel = this.#channels.get(key) ?? this.#leanFor(target) ?? this.#sdkFor(target);
    this.#channels.set(key, channel);
    return channel;
  }

  #leanFor(target: Target): MaybePromise<Channel> | undefined {
    const settings = this.#access.transport === 'lean' && leanSettings(process.env, target);
    if (!settings) return undefined;
    // Read again for each request, since the credentials in the variables may be replaced.
    const currentSettings = () => leanSettings(process.env, target) ?? settings;
    return after(import('./lean-transport.js'), ({ leanTransport }) => leanTransport(currentSettings));
  }

  #sdkFor(target: Target): MaybePromise<Channel> {
    const { service, region } = target;
    const known = this.#access.isLambda && !process.env.AWS_CONFIG_FILE && leanSettings(process.env, target);
    const config = known ? lambdaSdkConfig(known) : { ...this.#access.config, ...(region && { region }) };
    return after(this.#access.clientFor?.(target), (given) =>
      after(service.loadSdk(), (sdk) => sdkTransport(sdk, config, given)),
    );
  }
}
