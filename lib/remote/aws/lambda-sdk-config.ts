import type { Readable } from 'node:stream';
import type { LeanSettings } from './lean-settings.js';

/**
 * The SDK's settings for a function that has only Lambda's own variables. Left to itself, the SDK would come to the
 * same, but only after looking for each setting in turn in files that Lambda does not have.
 */
export function lambdaSdkConfig({ region, credentials, url, isCustom }: LeanSettings): object {
  return {
    region,
    credentials,
    ...(isCustom ? { endpoint: url.href } : { ignoreConfiguredEndpointUrls: true }),
    useFipsEndpoint: false,
    useDualstackEndpoint: false,
    defaultsMode: 'legacy',
    retryMode: 'standard',
    authSchemePreference: [],
    disableClockSkewCorrection: false,
    userAgentAppId: async () => process.env.AWS_SDK_UA_APP_ID,
    streamCollector,
  };
}

/** The SDK's own loads Node's web streams, only to find that the reply is not one. */
function streamCollector(stream: Readable): Promise<Uint8Array> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    stream.on('data', (chunk) => chunks.push(chunk)).on('error', reject);
    stream.on('end', () => resolve(Buffer.concat(chunks)));
  });
}
