import type { MaybePromise } from '../after.js';
import type { HttpReply, HttpRequest } from '../http/client.js';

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

/** Sends one request, once. It rejects only with a Fault. */
export type Transport = (request: AwsRequest, signal: AbortSignal) => Promise<unknown>;

/** The transport to one target. */
export interface Channel {
  readonly send: Transport;
  /** Runs the first steps of a request, so that V8 has compiled them. It sends nothing. */
  rehearse(target: Target): MaybePromise<void>;
}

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
  loadSdk(): MaybePromise<Sdk>;
  /** For the lean transport, which signs the result and sends it. */
  toHttp(request: AwsRequest, endpoint: Endpoint): HttpRequest;
  /** For the lean transport. Throws a Fault if the reply is one. */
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
