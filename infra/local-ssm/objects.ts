import { createHash } from 'node:crypto';
import type { IncomingHttpHeaders, ServerResponse } from 'node:http';
import { type Input, ServiceError, XML_HEADERS } from './protocol.js';

interface StoredObject {
  readonly body: string | Uint8Array;
  readonly headers: Readonly<Record<string, string>>;
}

// The faults that can be injected have SSM's names, and S3 has its own for them.
const S3_ERRORS: Record<string, readonly [code: string, status: number]> = {
  ThrottlingException: ['SlowDown', 503],
  AccessDeniedException: ['AccessDenied', 403],
  InternalServerError: ['InternalError', 500],
};

/** As much of S3 as reading the mirror takes: a conditional GET, with the bucket in the path. */
export class Objects {
  readonly #objects = new Map<string, StoredObject>();

  put(bucket: string, key: string, body: string | Uint8Array, headers: StoredObject['headers'] = {}): void {
    const etag = `"${createHash('md5').update(body).digest('hex')}"`;
    const lastModified = new Date(Date.now()).toUTCString();
    this.#objects.set(`${bucket}/${key}`, { body, headers: { etag, 'last-modified': lastModified, ...headers } });
  }

  delete(bucket: string, key: string): void {
    this.#objects.delete(`${bucket}/${key}`);
  }

  get({ Bucket, Key, IfNoneMatch }: Input, response: ServerResponse): void {
    const object = this.#objects.get(`${Bucket}/${Key}`);
    if (!object) throw new ServiceError('NoSuchKey', 'The specified key does not exist.', 404);
    const { body, headers } = object;
    if (IfNoneMatch === headers.etag) response.writeHead(304, headers).end();
    else response.writeHead(200, { ...headers, 'content-length': Buffer.byteLength(body) }).end(body);
  }
}

export function getObjectInput(url: string, headers: IncomingHttpHeaders): Input {
  const [, Bucket, ...key] = url.replace(/\?.*/, '').split('/').map(decodeURIComponent);
  return { Bucket, Key: key.join('/'), IfNoneMatch: headers['if-none-match'] };
}

export function sendS3Error({ type, status, message }: ServiceError, response: ServerResponse): void {
  const [code, s3Status] = S3_ERRORS[type] ?? [type, status];
  const escaped = (text: string) => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
  const body = `<Error><Code>${escaped(code)}</Code><Message>${escaped(message)}</Message></Error>`;
  response.writeHead(s3Status, XML_HEADERS).end(body);
}
