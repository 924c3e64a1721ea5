import { clientFor } from '../http/choose-client.js';
import type { Fault } from './fault.js';
import type { LeanSettings } from './lean-settings.js';
import { signed } from './signature.js';
import type { Channel } from './transport.js';

/** Talks to one service in one region without the SDK, and so saves loading it. */
export function leanTransport(currentSettings: () => LeanSettings): Channel {
  return {
    async send(request, signal) {
      const { service } = request;
      const settings = currentSettings();
      const outgoing = signed(service.toHttp(request, settings), service.id, settings);
      const client = clientFor(outgoing.url);
      if (request.newConnection) client.closeIdle(outgoing.url);
      return service.fromHttp(await client.exchange(outgoing, signal).catch(throwAsFault));
    },
    async rehearse({ service }) {
      const settings = currentSettings();
      const { url } = settings;
      signed({ method: 'POST', url, headers: {}, body: '{}' }, service.id, settings);
      const client = clientFor(url);
      client.rehearse();
      // The function's other imports may yet load Node's client. This goes on after them, which is still during init.
      await Promise.resolve();
      if (clientFor(url) !== client) clientFor(url).rehearse();
    },
  };
}

function throwAsFault({ code }: { code?: unknown }): never {
  throw { code: typeof code === 'string' ? code : 'NetworkError' } satisfies Fault;
}
