import type { HttpClient } from './client.js';
import { nodeClient } from './node-client.js';
import { socketClient } from './socket-client.js';

const PROXY_VARIABLES = ['HTTPS_PROXY', 'https_proxy', 'HTTP_PROXY', 'http_proxy'];

/**
 * Node's client is slow to start, so a process that has no other use for it goes without. Once anything has loaded it,
 * it is the one to use: the function will pay for its start anyway, and a tracer or a proxy may have been set up on it.
 */
export function clientFor(url: URL): HttpClient {
  const module = url.protocol === 'https:' ? 'https' : 'http';
  return isLoaded(module) || PROXY_VARIABLES.some((name) => process.env[name]) ? nodeClient : socketClient;
}

/** Node does not document this list. Without it, every module counts as loaded. */
function isLoaded(module: string): boolean {
  const { moduleLoadList: loaded } = process as { moduleLoadList?: readonly string[] };
  return !loaded?.includes('NativeModule fs') || loaded.includes(`NativeModule ${module}`);
}
