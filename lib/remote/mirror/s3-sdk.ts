import type { Sdk } from '../aws/transport.js';
import type { GetObjectInput, ObjectReply } from './get-object.js';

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
