import {
  DeleteBucketCommand,
  DeleteObjectCommand,
  GetObjectCommand,
  HeadObjectCommand,
  ListObjectVersionsCommand,
  PutObjectCommand,
  S3Client,
  type S3ClientConfig,
} from '@aws-sdk/client-s3';
import { ConfigError, fail } from '../../lib/errors/config-error.js';
import { fromSdkError } from '../../lib/remote/aws/errors.js';
import { heartbeatAddress, type MirrorAddress } from '../../lib/remote/mirror/format.js';
import { isEmulated } from '../../lib/remote/mirror/s3.js';
import { TURN_SUFFIX } from './scope.js';

/** One version of one object. An unversioned bucket gives no ids. */
export interface ObjectVersion {
  readonly key: string;
  readonly id: string | undefined;
  readonly etag: string | undefined;
  readonly isDeleteMarker?: boolean;
}

export interface StoredObject extends ObjectVersion {
  readonly text: string;
}

/** What S3 tells of a version without decrypting it. */
export interface ObjectHead extends ObjectVersion {
  readonly kmsKey: string | undefined;
  /** The number of the state in it. */
  readonly version: number | undefined;
}

const REQUEST_TIMEOUT = 20_000;
// NoSuchKey answers a conditional write to an object that has been deleted since.
const LOST_RACE = ['PreconditionFailed', 'ConditionalRequestConflict', 'NoSuchKey'];

/** The S3 operations that keep a mirror. Each fails with a ConfigError that names the permission it needs. */
export class MirrorBucket {
  readonly address: MirrorAddress;
  readonly #clientConfig: object;
  readonly #client: S3Client;

  constructor(address: MirrorAddress, clientConfig: object) {
    this.address = address;
    this.#clientConfig = clientConfig;
    this.#client = new S3Client({ forcePathStyle: isEmulated(), ...(clientConfig as S3ClientConfig) });
  }

  /** The mirror's object, or one of its versions; nothing if there is none. */
  async get(VersionId?: string): Promise<StoredObject | undefined> {
    const { bucket: Bucket, key } = this.address;
    try {
      const reply = await this.#client.send(new GetObjectCommand({ Bucket, Key: key, VersionId }), inTime());
      return { key, id: reply.VersionId, etag: reply.ETag, text: (await reply.Body?.transformToString()) ?? '' };
    } catch (error) {
      if (['NoSuchKey', 'NoSuchVersion'].includes(fromSdkError(error).code)) return undefined;
      return this.#fail(error, `${VersionId ? 's3:GetObjectVersion' : 's3:GetObject, s3:ListBucket'} and kms:Decrypt`);
    }
  }

  async head(VersionId?: string): Promise<ObjectHead> {
    const { bucket: Bucket, key } = this.address;
    const reply = await this.#client
      .send(new HeadObjectCommand({ Bucket, Key: key, VersionId }), inTime())
      .catch((error) => this.#fail(error, 's3:GetObject and s3:GetObjectVersion'));
    const version = Number(reply.Metadata?.version) || undefined;
    return { key, id: reply.VersionId, etag: reply.ETag, kmsKey: reply.SSEKMSKeyId, version };
  }

  /** Writes only if the object is still `replaced`, or still absent. Gives nothing if someone else was quicker. */
  async put(
    Body: string,
    version: number,
    replaced: ObjectVersion | undefined,
  ): Promise<{ usesKms: boolean } | undefined> {
    const { bucket: Bucket, key: Key } = this.address;
    const Metadata = { version: String(version) };
    const condition = replaced ? { IfMatch: replaced.etag } : { IfNoneMatch: '*' };
    try {
      const command = new PutObjectCommand({
        Bucket,
        Key,
        Body,
        ContentType: 'application/json',
        Metadata,
        ...condition,
      });
      const { ServerSideEncryption } = await this.#client.send(command, inTime());
      return { usesKms: ServerSideEncryption?.startsWith('aws:kms') ?? false };
    } catch (error) {
      if (LOST_RACE.includes(fromSdkError(error).code)) return undefined;
      return this.#fail(error, 's3:PutObject and kms:GenerateDataKey');
    }
  }

  /** Writes the heartbeat that goes with the mirror, and drops its earlier versions. */
  async putHeartbeat(Body: string): Promise<void> {
    const { bucket: Bucket, key: Key } = heartbeatAddress(this.address);
    const command = new PutObjectCommand({ Bucket, Key, Body, ContentType: 'application/json' });
    await this.#client.send(command, inTime()).catch((error) => this.#fail(error, 's3:PutObject'));
    const [, ...earlier] = (await this.versions(Key)).filter(({ key }) => key === Key);
    for (const version of earlier) await this.delete(version);
  }

  /** The same bucket, aimed at an object beside the mirror. */
  beside(suffix: string): MirrorBucket {
    const { url, bucket, key } = this.address;
    return new MirrorBucket({ url: url + suffix, bucket, key: key + suffix }, this.#clientConfig);
  }

  /** Every version in the bucket whose key starts so. The versions of one key come newest first. */
  async versions(Prefix = ''): Promise<ObjectVersion[]> {
    const versions: ObjectVersion[] = [];
    let markers: { KeyMarker?: string; VersionIdMarker?: string } | undefined = {};
    try {
      while (markers) {
        const command: ListObjectVersionsCommand = new ListObjectVersionsCommand({
          Bucket: this.address.bucket,
          Prefix,
          ...markers,
        });
        const page = await this.#client.send(command, inTime());
        for (const { Key: key = '', VersionId: id, ETag: etag } of page.Versions ?? [])
          versions.push({ key, id, etag });
        for (const { Key: key = '', VersionId: id } of page.DeleteMarkers ?? [])
          versions.push({ key, id, etag: undefined, isDeleteMarker: true });
        markers = page.IsTruncated
          ? { KeyMarker: page.NextKeyMarker, VersionIdMarker: page.NextVersionIdMarker }
          : undefined;
      }
    } catch (error) {
      this.#fail(error, 's3:ListBucketVersions');
    }
    return versions;
  }

  async delete({ key: Key, id: VersionId }: ObjectVersion): Promise<void> {
    const command = new DeleteObjectCommand({ Bucket: this.address.bucket, Key, VersionId });
    await this.#client.send(command, inTime()).catch((error) => this.#fail(error, 's3:DeleteObjectVersion'));
  }

  async deleteBucket(): Promise<void> {
    const command = new DeleteBucketCommand({ Bucket: this.address.bucket });
    await this.#client.send(command, inTime()).catch((error) => this.#fail(error, 's3:DeleteBucket'));
  }

  #fail(error: unknown, permission: string): never {
    const name = this.address.url;
    const { code, status, detail } = fromSdkError(error);
    // The reply to a HEAD has no body to name its error.
    const isBareDenial = status === 403 && /^(403|Unknown)/.test(code);
    if (code === 'NoSuchBucket') fail({ code: 'import', name, message: 'is in a bucket that does not exist' });
    if (status === 404) fail({ code: 'import', name, message: 'was not found by S3' });
    if (code === 'AccessDenied' || isBareDenial || code.startsWith('KMS.'))
      fail({ code: 'denied', name, message: `S3 denied access (${code})`, hints: [`allow ${permission}`] });
    // Only our own words are shown: a server's may echo anything.
    const cause = status === undefined && detail ? detail : code;
    const hints = ['check the AWS credentials, and that the bucket is in the region of the stage'];
    return fail({ code: 'unavailable', name, message: `S3 could not be reached or refused: ${cause}`, hints });
  }
}

const inTime = () => ({ abortSignal: AbortSignal.timeout(REQUEST_TIMEOUT) });

/** Deletes every version of every object, since CloudFormation deletes only an empty bucket. Gives their number. */
export async function emptyBucket(bucket: MirrorBucket): Promise<number> {
  const versions = await versionsIn(bucket);
  await deleteAll(bucket, versions);
  return versions.length;
}

/** For a bucket that has outlived its stack. It deletes only the mirror, and then the bucket if that was all. */
export async function removeLeftovers(bucket: MirrorBucket): Promise<void> {
  const versions = await versionsIn(bucket);
  const ownKeys = [bucket.address.key, heartbeatAddress(bucket.address).key, bucket.address.key + TURN_SUFFIX];
  const own = versions.filter(({ key }) => ownKeys.includes(key));
  await deleteAll(bucket, own);
  if (own.length > 0 && own.length === versions.length) await bucket.deleteBucket();
}

/** Oldest first: deleting the newest first would put earlier states back in use, one after another. */
async function deleteAll(bucket: MirrorBucket, versions: readonly ObjectVersion[]): Promise<void> {
  const markers = versions.filter(({ isDeleteMarker }) => isDeleteMarker);
  const objects = versions.filter(({ isDeleteMarker }) => !isDeleteMarker);
  for (const version of [...objects.toReversed(), ...markers]) await bucket.delete(version);
}

function versionsIn(bucket: MirrorBucket): Promise<ObjectVersion[]> {
  return bucket.versions().catch((error) => {
    const isGone = error instanceof ConfigError && error.issues[0]?.code === 'import';
    if (isGone) return [];
    throw error;
  });
}
