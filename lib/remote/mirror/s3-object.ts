import { fail } from '../../errors/config-error.js';
import type { Fault } from '../aws/fault.js';
import type { send } from '../aws/send.js';
import type { Session } from '../session.js';
import type { MirrorAddress } from './address.js';
import type { GetObjectInput, ObjectReply } from './get-object.js';
import { S3 } from './s3.js';

const NOT_MODIFIED = 304;

const isObjectReply = (reply: unknown): reply is ObjectReply => typeof Object(reply).text === 'string';

/** An object in S3. It is downloaded only when it has changed. */
export class S3Object {
  readonly #address: MirrorAddress;
  readonly #send: typeof send;
  #last: ObjectReply | undefined;

  constructor(address: MirrorAddress, sendRequest: typeof send) {
    this.#address = address;
    this.#send = sendRequest;
  }

  /** Its text. Throws a ConfigError if it is absent or cannot be fetched. */
  async read(session: Session): Promise<string> {
    const { url: name, bucket, key } = this.#address;
    const last = this.#last;
    const input: GetObjectInput = { Bucket: bucket, Key: key, IfNoneMatch: last?.etag };
    const recover = ({ code, status }: Fault) => {
      if (code === 'NoSuchKey' || code === 'NoSuchBucket')
        fail({ code: 'import', name, message: 'does not exist', hints: ['deploy, or run `stagebind publish`'] });
      return status === NOT_MODIFIED ? last : undefined;
    };
    const permission = `s3:GetObject on arn:aws:s3:::${bucket}/${key}, and kms:Decrypt on its key (S3 also denies an object that is absent)`;
    const request = { service: S3, action: 'GetObject', input };
    this.#last = await this.#send({ request, name, permission, isReply: isObjectReply, recover }, session);
    return this.#last.text;
  }
}
