import type { IncomingMessage } from 'node:http';

export interface HttpRequest {
  readonly method: string;
  readonly url: URL;
  /** By their names in lower case. */
  readonly headers: Readonly<Record<string, string>>;
  readonly body?: string | undefined;
}

export interface HttpReply {
  readonly status: number;
  /** By their names in lower case. */
  readonly headers: { readonly etag?: string | undefined; readonly [name: string]: string | string[] | undefined };
  readonly body: string;
}

type Http = typeof import('node:http');

/** Loaded on demand, since a function that uses the SDK, or no AWS at all, has no need of it. */
const httpModuleFor = ({ protocol }: URL) =>
  process.getBuiltinModule(protocol === 'https:' ? 'node:https' : 'node:http') as Http;

/** Sends a request through Node's global agent, where a tracer or a proxy sees it. */
export function sendHttp({ method, url, headers, body }: HttpRequest, signal: AbortSignal): Promise<HttpReply> {
  return new Promise((resolve, reject) => {
    const onResponse = (response: IncomingMessage) => {
      const chunks: Buffer[] = [];
      response.on('data', (chunk: Buffer) => chunks.push(chunk)).on('error', reject);
      response.on('end', () =>
        resolve({
          status: response.statusCode ?? 0,
          headers: response.headers,
          body: Buffer.concat(chunks).toString(),
        }),
      );
    };
    httpModuleFor(url).request(url, { method, headers, signal }, onResponse).on('error', reject).end(body);
  });
}

/** The next request to this host gets a new connection. */
export function closeIdleConnections(url: URL): void {
  for (const [origin, sockets = []] of Object.entries(httpModuleFor(url).globalAgent.freeSockets)) {
    if (origin.startsWith(`${url.hostname}:`)) for (const socket of sockets) socket.destroy();
  }
}
