import type { Variables } from '../../sources/variables.js';

export interface LeanSettings {
  readonly url: URL;
  readonly region: string;
  readonly credentials: { accessKeyId: string; secretAccessKey: string; sessionToken?: string };
}

const SDK_ONLY_SWITCHES = [
  'AWS_USE_FIPS_ENDPOINT',
  'AWS_USE_DUALSTACK_ENDPOINT',
  'AWS_IGNORE_CONFIGURED_ENDPOINT_URLS',
];

/** What the lean transport needs, or nothing where only the SDK would get it right. */
export function leanSettings(env: Variables): LeanSettings | undefined {
  const { AWS_REGION: region, AWS_ACCESS_KEY_ID: accessKeyId, AWS_SECRET_ACCESS_KEY: secretAccessKey } = env;
  if (!region || !accessKeyId || !secretAccessKey) return undefined;
  if (env.AWS_PROFILE || SDK_ONLY_SWITCHES.some((name) => env[name] && env[name] !== 'false')) return undefined;
  // The commercial partition. China, GovCloud and the isolated and sovereign clouds have other hosts.
  if (!/^(us|eu|ap|sa|ca|me|af|il|mx)-[a-z]+-\d+$/.test(region)) return undefined;
  const override = env.AWS_ENDPOINT_URL_SSM || env.AWS_ENDPOINT_URL;
  // A config file may choose another endpoint.
  if (env.AWS_CONFIG_FILE && !override) return undefined;
  const endpoint = override || `https://ssm.${region}.amazonaws.com`;
  if (!/^https?:/.test(endpoint) || !URL.canParse(endpoint)) return undefined;
  return {
    url: new URL(endpoint),
    region,
    credentials: { accessKeyId, secretAccessKey, sessionToken: env.AWS_SESSION_TOKEN },
  };
}
