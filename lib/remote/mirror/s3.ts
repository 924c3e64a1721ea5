import { after } from '../after.js';
import type { Fault } from '../aws/fault.js';
import type { AwsRequest, Endpoint, Service } from '../aws/transport.js';
import type { HttpReply, HttpRequest } from '../http/client.js';
import type { GetObjectInput, ObjectReply } from './get-object.js';
import { s3Sdk } from './s3-sdk.js';

/** S3, as far as a function needs it: GetObject. */
export const S3: Service = {
  title: 'S3',
  id: 's3',
  endpointVariable: 'AWS_ENDPOINT_URL_S3',
  loadSdk: () => after(import('@aws-sdk/client-s3'), s3Sdk),
  toHttp,
  fromHttp,
};

function toHttp({ input }: AwsRequest, endpoint: Endpoint): HttpRequest {
  const { Bucket, Key, IfNoneMatch } = input as GetObjectInput;
  const url = new URL(endpoint.url);
  const key = Key.split('/').map(encodeStrictly).join('/');
  // S3's certificate does not cover a name with dots, and an emulator has no host name for each bucket.
  if (endpoint.isCustom || Bucket.includes('.')) {
    url.pathname = `${url.pathname.replace(/\/$/, '')}/${Bucket}/${key}`;
  } else {
    url.hostname = `${Bucket}.${url.hostname}`;
    url.pathname = key;
  }
  return { method: 'GET', url, headers: IfNoneMatch ? { 'if-none-match': IfNoneMatch } : {} };
}

/** As a signature spells it: `encodeURIComponent` leaves five characters out. */
function encodeStrictly(part: string): string {
  return encodeURIComponent(part).replace(/[!'()*]/g, (char) => `%${char.charCodeAt(0).toString(16).toUpperCase()}`);
}

function fromHttp({ status, headers, body: text }: HttpReply): ObjectReply {
  if (status === 200) return { text, etag: headers.etag };
  const code = /<Code>([\w.]+)<\/Code>/.exec(text)?.[1] ?? `HTTP ${status}`;
  throw { code, status, detail: /<Message>([^<]*)/.exec(text)?.[1] } satisfies Fault;
}
