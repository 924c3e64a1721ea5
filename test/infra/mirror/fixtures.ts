import * as z from 'zod';
import { connectSsm } from '../../../infra/aws/ssm-access.js';
import { MirrorBucket } from '../../../infra/mirror/bucket.js';
import { publish } from '../../../infra/mirror/publisher/publish.js';
import { likeTheGate } from '../../../infra/mirror/publisher/validate.js';
import { secret } from '../../../lib/index.js';
import { parseMirrorUrl } from '../../../lib/remote/mirror/format.js';
import { localSsm } from '../../support/fixtures.js';
import { localBucket } from '../../support/local-bucket.js';

export const PATH = '/config/shop/prod/';

export function stageOf({ paths = [PATH], entries = [], options = {}, ...deployment } = {}) {
  const app = { prefix: 'app', schema: z.object({ port: z.int(), password: secret() }) };
  return {
    deployment: {
      root: '',
      service: 'shop',
      stage: 'prod',
      settings: {},
      environment: {},
      consumers: [],
      ...deployment,
    },
    manifest: { version: 1, service: 'shop', paths, files: { profiles: ['prod'], stage: 'prod', entries } },
    definitions: new Map([['app', app]]),
    options,
    filePaths: [],
  };
}

/** A valid stage in SSM, an empty bucket, and a way to publish the one to the other. */
export async function mirrorSetUp() {
  const ssm = await localSsm({
    parameters: { [`${PATH}app/port`]: '1', [`${PATH}app/password`]: { value: 'MARKER', type: 'SecureString' } },
  });
  const s3 = await localBucket();
  const bucket = new MirrorBucket(parseMirrorUrl(s3.url, 'url'), { maxAttempts: 1 });
  const run = async ({ stage = stageOf(), check = likeTheGate, through = publish, ...rest } = {}) => {
    const { transport, liveTransport } = await connectSsm({});
    const validate = check(stage, transport);
    return through({
      stage,
      bucket,
      transport: liveTransport,
      validate,
      quietTime: 0,
      retryFor: 0,
      caller: 'command',
      ...rest,
    });
  };
  return { ssm, s3, bucket, publish: run };
}

/** The port in each version of the object, newest first. */
export const portsIn = ({ versions }) =>
  versions.map(({ body }) => JSON.parse(body).listings[PATH].find(({ Name }) => Name.endsWith('/port')).Value);
