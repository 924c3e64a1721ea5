import type { Variables } from '../../sources/variables.js';
import type { AwsError } from './errors.js';
import { closeIdleConnections, sendHttp } from './http.js';
import { type Credentials, signed } from './signature.js';
import type { AwsRequest, Endpoint, Target } from './transport.js';

export interface LeanSettings extends Endpoint {
  readonly credentials: Credentials;
}

const SDK_ONLY_SWITCHES = [
  'AWS_USE_FIPS_ENDPOINT',
  'AWS_USE_DUALSTACK_ENDPOINT',
  'AWS_IGNORE_CONFIGURED_ENDPOINT_URLS',
];

// China, GovCloud and the isolated and sovereign clouds have other hosts.
const COMMERCIAL_REGION = /^(us|eu|ap|sa|ca|me|af|il|mx)-[a-z]+-\d+$/;
// Any other is signed in another form than it is sent in.
const PLAIN_PATH = /^(\/[\w.~-]+)*\/?$/;

/** What the lean transport needs, or nothing where only the SDK would get it right. */
export function leanSettings(env: Variables, { service, region = env.AWS_REGION }: Target): LeanSettings | undefined {
  const { AWS_ACCESS_KEY_ID: accessKeyId, AWS_SECRET_ACCESS_KEY: secretAccessKey } = env;
  if (!accessKeyId || !secretAccessKey || env.AWS_PROFILE) return undefined;
  if (!region || !COMMERCIAL_REGION.test(region)) return undefined;
  if (SDK_ONLY_SWITCHES.some((name) => env[name] && env[name] !== 'false')) return undefined;
  const override = env[service.endpointVariable] || env.AWS_ENDPOINT_URL;
  // A config file may choose another endpoint.
  if (env.AWS_CONFIG_FILE && !override) return undefined;
  const endpoint = override || `https://${service.id}.${region}.amazonaws.com`;
  if (!/^https?:/.test(endpoint) || !URL.canParse(endpoint)) return undefined;
  const url = new URL(endpoint);
  if (url.search || !PLAIN_PATH.test(url.pathname)) return undefined;
  return {
    url,
    region,
    isCustom: Boolean(override),
    credentials: { accessKeyId, secretAccessKey, sessionToken: env.AWS_SESSION_TOKEN },
  };
}

/** Sends one request without the SDK, and so saves loading it. */
export async function sendLean(request: AwsRequest, settings: LeanSettings, signal: AbortSignal): Promise<unknown> {
  const { service } = request;
  const outgoing = signed(service.toHttp(request, settings), service.id, settings);
  if (request.newConnection) closeIdleConnections(outgoing.url);
  return service.fromHttp(await sendHttp(outgoing, signal).catch(throwAsAwsError));
}

function throwAsAwsError({ code }: { code?: unknown }): never {
  throw { code: typeof code === 'string' ? code : 'NetworkError' } satisfies AwsError;
}
