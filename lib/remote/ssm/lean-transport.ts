import type { IncomingMessage, RequestOptions } from 'node:http';
import aws4 from 'aws4';
import type { LeanSettings } from './lean-settings.js';
import { MALFORMED, type ReadAction, type SsmFault, type Transport } from './transport.js';

/** Talks to SSM with Node's own HTTP client, and so saves loading the SDK. */
export function leanTransport(settings: () => LeanSettings): Transport {
  return async (action, input, signal) => {
    const current = settings();
    const body = JSON.stringify(input);
    const { response, text } = await post(
      current.url,
      { method: 'POST', headers: signedHeaders(current, action, body), signal },
      body,
    );
    const status = response.statusCode ?? 0;
    const reply = parseReply(text);
    if (status < 300) return reply ?? Promise.reject(MALFORMED);
    const type = String(reply?.__type ?? reply?.code ?? response.headers['x-amzn-errortype'] ?? `HTTP ${status}`);
    const detail = reply?.message ?? reply?.Message;
    throw {
      code: type.replace(/:.*/, '').replace(/.*#/, ''),
      status,
      detail: typeof detail === 'string' ? detail : undefined,
    } satisfies SsmFault;
  };
}

function signedHeaders({ url, region, credentials }: LeanSettings, action: ReadAction, body: string) {
  const headers = { 'Content-Type': 'application/x-amz-json-1.1', 'X-Amz-Target': `AmazonSSM.${action}` };
  return aws4.sign(
    { service: 'ssm', region, method: 'POST', host: url.host, path: url.pathname, headers, body },
    credentials,
  ).headers;
}

async function post(
  url: URL,
  options: RequestOptions,
  body: string,
): Promise<{ response: IncomingMessage; text: string }> {
  const { request } = process.getBuiltinModule(
    url.protocol === 'https:' ? 'node:https' : 'node:http',
  ) as typeof import('node:http');
  return new Promise((resolve, reject) => {
    const onError = ({ code = 'NetworkError' }: NodeJS.ErrnoException) => reject({ code } satisfies SsmFault);
    const onResponse = (response: IncomingMessage) => {
      const chunks: Buffer[] = [];
      response.on('data', (chunk: Buffer) => chunks.push(chunk)).on('error', onError);
      response.on('end', () => resolve({ response, text: Buffer.concat(chunks).toString() }));
    };
    request(url, options, onResponse).on('error', onError).end(body);
  });
}

function parseReply(text: string): Record<string, unknown> | undefined {
  try {
    return JSON.parse(text) ?? undefined;
  } catch {
    return undefined;
  }
}
