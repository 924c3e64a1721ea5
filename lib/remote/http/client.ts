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

/** Sends a request as it is given: the caller sets `host` and `content-length`. */
export interface HttpClient {
  /** Rejects with an error that has a `code`, as Node's own have. */
  exchange(request: HttpRequest, signal: AbortSignal): Promise<HttpReply>;
  /** The next request to this host gets a new connection. */
  closeIdle(url: URL): void;
  /** Does the set-up that Node and OpenSSL leave to the first request. Nothing is looked up, dialled or sent. */
  rehearse(): void;
}
