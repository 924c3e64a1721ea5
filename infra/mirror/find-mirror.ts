import { arnForHint } from '../../lib/remote/aws/arn.js';
import { send } from '../../lib/remote/aws/send.js';
import { type MirrorAddress, parseMirrorUrl } from '../../lib/remote/mirror/format.js';
import { SSM } from '../../lib/remote/ssm/service.js';
import { inToolSession, type Parameter } from '../aws/parameter-path.js';
import type { SsmAccess } from '../aws/ssm-access.js';
import type { Deployment } from '../deployment/deployment.js';
import type { MirrorBucket } from './bucket.js';
import { urlParameter } from './scope.js';

const isReply = (reply: unknown): reply is { Parameters: Parameter[] } => Array.isArray(Object(reply).Parameters);

/** The mirror that a stage was deployed with; nothing if it has none. */
export async function deployedMirror(
  deployment: Deployment,
  { liveTransport }: SsmAccess,
): Promise<MirrorAddress | undefined> {
  const name = urlParameter(deployment);
  const request = { service: SSM, action: 'GetParameters', input: { Names: [name] } };
  const permission = `ssm:GetParameters on ${arnForHint('ssm', `parameter${name}`)}, or pass --mirror`;
  const reply = await inToolSession(liveTransport, (session) => send({ request, name, permission, isReply }, session));
  const [parameter] = reply.Parameters;
  return parameter && parseMirrorUrl(parameter.Value, name);
}

/** With the same region and credentials as SSM. S3's SDK is slow to load, so only a stage with a mirror loads it. */
export async function openBucket(address: MirrorAddress, { client, clientConfig }: SsmAccess): Promise<MirrorBucket> {
  const { MirrorBucket } = await import('./bucket.js');
  return new MirrorBucket(address, { ...clientConfig, credentials: client.config.credentials });
}
