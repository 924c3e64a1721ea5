import type { Agent, IncomingMessage, OutgoingHttpHeaders } from 'node:http';
import aws4 from 'aws4';
import type { Fault } from './fault.js';
import type { LeanSettings } from './lean-settings.js';
import type { Channel, HttpReply, HttpRequest, Service } from './transport.js';

type Http = typeof import('node:http');

/** Talks to one service in one region with Node's own HTTP client, and so saves loading the SDK. */
export function leanTransport(currentSettings: () => LeanSettings): Channel {
  const isSecure = currentSettings().url.protocol === 'https:';
  const http = process.getBuiltinModule(isSecure ? 'node:https' : 'node:http') as Http;
  return {
    async send(request, signal) {
      const { service } = request;
      const settings = currentSettings();
      const outgoing = service.toHttp(request, settings);
      if (request.newConnection) closeIdleSockets(http.globalAgent, outgoing.url.hostname);
      return service.fromHttp(await exchange(http, outgoing, signedHeaders(outgoing, service, settings), signal));
    },
    rehearse({ service }) {
      const settings = currentSettings();
      signedHeaders({ method: 'POST', url: settings.url, headers: {}, body: '{}' }, service, settings);
    },
  };
}

function signedHeaders(
  { method, url, headers, body }: HttpRequest,
  service: Service,
  { region, credentials }: LeanSettings,
): OutgoingHttpHeaders | undefined {
  const path = url.pathname + url.search;
  const unsigned = { service: service.id, region, method, host: url.host, path, headers: { ...headers }, body };
  return aws4.sign(unsigned, credentials).headers as OutgoingHttpHeaders | undefined;
}

function closeIdleSockets(agent: Agent, hostname: string): void {
  for (const [origin, sockets = []] of Object.entries(agent.freeSockets)) {
    if (origin.startsWith(`${hostname}:`)) for (const socket of sockets) socket.destroy();
  }
}

function exchange(
  http: Http,
  { method, url, body }: HttpRequest,
  headers: OutgoingHttpHeaders | undefined,
  signal: AbortSignal,
): Promise<HttpReply> {
  return new Promise((resolve, reject) => {
    const onError = ({ code = 'NetworkError' }: NodeJS.ErrnoException) => reject({ code } satisfies Fault);
    const onResponse = (response: IncomingMessage) => {
      const chunks: Buffer[] = [];
      response.on('data', (chunk: Buffer) => chunks.push(chunk)).on('error', onError);
      response.on('end', () =>
        resolve({
          status: response.statusCode ?? 0,
          headers: response.headers,
          body: Buffer.concat(chunks).toString(),
        }),
      );
    };
    http.request(url, { method, headers, signal }, onResponse).on('error', onError).end(body);
  });
}
