import { arnForHint } from '../../lib/remote/aws/arn.js';
import { send } from '../../lib/remote/aws/send.js';
import { type MirrorAddress, parseMirrorUrl } from '../../lib/remote/mirror/address.js';
import { SSM } from '../../lib/remote/ssm/service.js';
import { inToolSession, type Parameter, type Transport } from '../aws/parameter-path.js';
import type { Deployment } from '../deployment/deployment.js';
import { urlParameter } from './scope.js';

const isReply = (reply: unknown): reply is { Parameters: Parameter[] } => Array.isArray(Object(reply).Parameters);

/** The mirror that a stage was deployed with; nothing if it has none. */
export async function deployedMirror(deployment: Deployment, transport: Transport): Promise<MirrorAddress | undefined> {
  const name = urlParameter(deployment);
  const request = { service: SSM, action: 'GetParameters', input: { Names: [name] } };
  const permission = `ssm:GetParameters on ${arnForHint('ssm', `parameter${name}`)}, or pass --mirror`;
  const reply = await inToolSession(transport, (session) => send({ request, name, permission, isReply }, session));
  const [parameter] = reply.Parameters;
  return parameter && parseMirrorUrl(parameter.Value, name);
}
