import type { IncomingMessage } from 'node:http';
import type { HttpClient } from './client.js';
import { rehearseNodeRequest } from './warm-up.js';

type Http = typeof import('node:http');

const moduleFor = ({ protocol }: URL) =>
  process.getBuiltinModule(protocol === 'https:' ? 'node:https' : 'node:http') as Http;

/** Node's own client, with its global agent, and with whatever a tracer or a proxy has made of the two. */
export const nodeClient: HttpClient = {
  exchange: ({ method, url, headers, body }, signal) =>
    new Promise((resolve, reject) => {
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
      moduleFor(url).request(url, { method, headers, signal }, onResponse).on('error', reject).end(body);
    }),

  closeIdle(url) {
    for (const [origin, sockets = []] of Object.entries(moduleFor(url).globalAgent.freeSockets)) {
      if (origin.startsWith(`${url.hostname}:`)) for (const socket of sockets) socket.destroy();
    }
  },

  rehearse: rehearseNodeRequest,
};
