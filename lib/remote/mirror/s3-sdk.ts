import { GetObjectCommand, S3Client } from '@aws-sdk/client-s3';
import type { Sdk } from '../aws/transport.js';
import type { GetObjectInput, ObjectReply } from './get-object.js';

export function createClient(config: object): S3Client {
  // An emulator has no host name for each bucket.
  const forcePathStyle = Boolean(process.env.AWS_ENDPOINT_URL_S3 || process.env.AWS_ENDPOINT_URL);
  return new S3Client({ forcePathStyle, ...config });
}

export const send: Sdk['send'] = async (client, { input }, abortSignal): Promise<ObjectReply> => {
  const { Body, ETag } = await (client as S3Client).send(new GetObjectCommand(input as GetObjectInput), {
    abortSignal,
  });
  return { text: (await Body?.transformToString()) ?? '', etag: ETag };
};
