import { fail } from '../../errors/config-error.js';
import type { AwsError } from '../aws/errors.js';
import type { HttpReply, HttpRequest } from '../aws/http.js';
import { send } from '../aws/send.js';
import type { AwsRequest, Endpoint, Sdk, Service } from '../aws/transport.js';
import type { Session } from '../session.js';
import type { MirrorAddress } from './format.js';

export interface GetObjectInput {
  readonly Bucket: string;
  readonly Key: string;
  readonly IfNoneMatch?: string | undefined;
}

/** What both transports make of a reply to GetObject. */
export interface ObjectReply {
  readonly text: string;
  readonly etag: string | undefined;
}

/** S3, as far as a function needs it: GetObject. */
export const S3: Service = {
  title: 'S3',
  id: 's3',
  endpointVariable: 'AWS_ENDPOINT_URL_S3',
  loadSdk: () => import('@aws-sdk/client-s3').then(s3Sdk),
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
  throw { code, status, detail: /<Message>([^<]*)/.exec(text)?.[1] } satisfies AwsError;
}

export function s3Sdk(s3: typeof import('@aws-sdk/client-s3')): Sdk {
  return {
    createClient: (config) => new s3.S3Client({ forcePathStyle: isEmulated(), ...config }),
    async send(client, { input }, abortSignal): Promise<ObjectReply> {
      const command = new s3.GetObjectCommand(input as GetObjectInput);
      const { Body, ETag } = await (client as InstanceType<typeof s3.S3Client>).send(command, { abortSignal });
      return { text: (await Body?.transformToString()) ?? '', etag: ETag };
    },
  };
}

/** An emulator or a proxy has no host name for each bucket. */
export const isEmulated = (): boolean => Boolean(process.env.AWS_ENDPOINT_URL_S3 || process.env.AWS_ENDPOINT_URL);

const NOT_MODIFIED = 304;

const isObjectReply = (reply: unknown): reply is ObjectReply => typeof Object(reply).text === 'string';

/** An object in S3. It is downloaded only when it has changed. */
export class S3Object {
  readonly #address: MirrorAddress;
  #last: ObjectReply | undefined;

  constructor(address: MirrorAddress) {
    this.#address = address;
  }

  /** Its text. Throws a ConfigError if it is absent or cannot be fetched. */
  async read(session: Session): Promise<string> {
    const { url: name, bucket, key } = this.#address;
    const last = this.#last;
    const input: GetObjectInput = { Bucket: bucket, Key: key, IfNoneMatch: last?.etag };
    const recover = ({ code, status }: AwsError) => {
      if (code === 'NoSuchKey' || code === 'NoSuchBucket')
        fail({ code: 'import', name, message: 'does not exist', hints: ['deploy, or run `stagebind publish`'] });
      return status === NOT_MODIFIED ? last : undefined;
    };
    const permission = `s3:GetObject on arn:aws:s3:::${bucket}/${key}, and kms:Decrypt on its key (S3 also denies an object that is absent)`;
    const request = { service: S3, action: 'GetObject', input };
    this.#last = await send({ request, name, permission, isReply: isObjectReply, recover }, session);
    return this.#last.text;
  }
}
