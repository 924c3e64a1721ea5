import { leanSettings } from './lean-settings.js';
import type { SsmClient, Transport, TransportName } from './transport.js';

/** Loads only the transport that will be used. */
export async function connect(name: TransportName | undefined, client?: SsmClient): Promise<Transport> {
  const settings = name === 'lean' && !client ? leanSettings(process.env) : undefined;
  if (!settings) return (await import('./sdk-transport.js')).sdkTransport(client);
  return (await import('./lean-transport.js')).leanTransport(() => leanSettings(process.env) ?? settings);
}
