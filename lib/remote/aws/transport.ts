import { type AwsError, MALFORMED } from './errors.js';
import type { HttpReply, HttpRequest } from './http.js';

/** Where a request goes. */
export interface Target {
  readonly service: Service;
  /** Default: the function's own. */
  readonly region?: string | undefined;
}

export interface AwsRequest extends Target {
  readonly action: string;
  readonly input: object;
  /** The connections that are open may be dead, and must not be used. */
  readonly newConnection?: boolean;
}

/** Sends one request, once. It rejects only with an AwsError. */
export type Transport = (request: AwsRequest, signal: AbortSignal) => Promise<unknown>;

/** All that the two transports need to know of one AWS service. */
export interface Service {
  /** Its name in messages. */
  readonly title: string;
  /** Its name in signatures and host names. */
  readonly id: string;
  /** The variable that moves its endpoint. */
  readonly endpointVariable: string;
  readonly throttlingAdvice?: string;
  /**
   * For the SDK transport. It must `import()` the SDK's package itself: a bundler moves any static import of it to the
   * top of a function, even from a file that is loaded lazily.
   */
  loadSdk(): Promise<Sdk>;
  /** For the lean transport, which signs the result and sends it. */
  toHttp(request: AwsRequest, endpoint: Endpoint): HttpRequest;
  /** For the lean transport. Throws an AwsError if the reply is one. */
  fromHttp(reply: HttpReply): unknown;
}

export interface Sdk {
  createClient(config: object): SdkClient;
  send(client: SdkClient, request: AwsRequest, abortSignal: AbortSignal): Promise<unknown>;
}

/** A client from one of the `@aws-sdk/client-*` packages. */
export interface SdkClient {
  send(command: never, options?: never): Promise<unknown>;
}

export interface Endpoint {
  readonly url: URL;
  readonly region: string;
  /** A variable chose it, so it may be an emulator or a proxy. */
  readonly isCustom: boolean;
}

/** AWS's JSON 1.1 protocol, in which a header names the action as `<targetPrefix>.<action>`. */
export function jsonProtocol(targetPrefix: string): Pick<Service, 'toHttp' | 'fromHttp'> {
  return {
    toHttp: ({ action, input }, { url }) => ({
      method: 'POST',
      url,
      headers: { 'content-type': 'application/x-amz-json-1.1', 'x-amz-target': `${targetPrefix}.${action}` },
      body: JSON.stringify(input),
    }),
    fromHttp(reply) {
      const json = parseBody(reply.body);
      if (reply.status >= 300) throw errorOf(reply, json);
      if (!json) throw MALFORMED;
      return json;
    },
  };
}

function parseBody(body: string): Record<string, unknown> | undefined {
  try {
    return JSON.parse(body) ?? undefined;
  } catch {
    return undefined;
  }
}

function errorOf({ status, headers }: HttpReply, json: Record<string, unknown> = {}): AwsError {
  // The error's name may come wrapped: `namespace#Name:url`.
  const type = String(json.__type ?? json.code ?? headers['x-amzn-errortype'] ?? `HTTP ${status}`);
  const detail = json.message ?? json.Message;
  return {
    code: type.replace(/:.*/, '').replace(/.*#/, ''),
    status,
    detail: typeof detail === 'string' ? detail : undefined,
  };
}
