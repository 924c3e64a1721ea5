import type { LambdaFunctionURLEvent } from 'aws-lambda';
import { definitionsOf } from './runtime/definition.js';
import { type HttpResponse, isHttpEvent, serveHttp, wasAuthorized } from './serving/http.js';
import { type ConfigRequest, type ConfigResponse, RequestError, responder } from './serving/response.js';

export type { HttpResponse } from './serving/http.js';
export type { Json } from './serving/json-form.js';
export type { ConfigRequest, ConfigResponse } from './serving/response.js';

export interface ConfigHandlerOptions {
  /** Lets a caller ask for secrets in clear. Default: whether `STAGEBIND_ALLOW_REVEAL` is `true`. */
  readonly allowReveal?: boolean;
}

export interface ConfigHandler {
  (event: LambdaFunctionURLEvent): Promise<HttpResponse>;
  (event?: ConfigRequest | null): Promise<ConfigResponse>;
}

/**
 * The function that serves bound config, by direct invoke or over a function URL.
 *
 * @example
 * import * as configs from 'app-config';
 * export const handler = createConfigHandler(configs);
 */
export function createConfigHandler(configs: object, options: ConfigHandlerOptions = {}): ConfigHandler {
  const respond = responder(definitionsOf(configs, 'createConfigHandler'));
  const handler = async (event: unknown) => {
    const allowsReveal = options.allowReveal ?? process.env.STAGEBIND_ALLOW_REVEAL === 'true';
    // IAM has authorized whoever invokes the function directly. Over HTTP, the request must show it.
    const mayReveal = allowsReveal && (!isHttpEvent(event) || wasAuthorized(event));
    const serve = (request: ConfigRequest) => respond({ ...request, reveal: mayReveal && request.reveal });
    if (isHttpEvent(event)) return serveHttp(event, serve, mayReveal);
    // Parsed for each caller, who may change what it is given.
    return JSON.parse((await serve(parseRequest(event))).json);
  };
  return handler as ConfigHandler;
}

function parseRequest(event: unknown): ConfigRequest {
  // `osls invoke local` sends '' when it is given no data.
  if (event === undefined || event === null || event === '') return {};
  if (typeof event !== 'object' || Array.isArray(event))
    throw new RequestError(400, 'The event must be an object: { name?, explain?, reveal? }');
  const { name, explain, reveal } = event as Record<string, unknown>;
  checkMember('name', name, 'string', 'text');
  checkMember('explain', explain, 'boolean', 'true or false');
  checkMember('reveal', reveal, 'boolean', 'true or false');
  return { name: name ?? undefined, explain, reveal } as ConfigRequest;
}

function checkMember(key: string, value: unknown, type: 'string' | 'boolean', expected: string): void {
  const isAbsent = value === undefined || value === null;
  if (!isAbsent && typeof value !== type) throw new RequestError(400, `${key} must be ${expected}`);
}
