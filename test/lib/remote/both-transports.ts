import { beforeEach, vi } from 'vitest';
import { load } from '../../support/fixtures.js';

/** Each contract of a remote source holds for both transports, and for both HTTP clients of the lean one. */
export const TRANSPORTS = ['sdk', 'lean', 'lean (socket)'];

/** Makes this look like a process that has no use for Node's HTTP client. */
export function hideNodeClient() {
  vi.spyOn(process, 'moduleLoadList', 'get').mockReturnValue(['NativeModule fs']);
  for (const name of Object.keys(process.env)) if (/^https?_proxy$/i.test(name)) vi.stubEnv(name, undefined);
}

/** For the body of a `describe`. */
export function loadersFor(name) {
  const [transport, client] = name.split(' ');
  if (client) beforeEach(hideNodeClient);
  return {
    transport,
    loadPath: (options = {}, files = {}) =>
      load(files, { ssm: { paths: ['/p'], transport }, timeout: '20s', ...options }),
    importing: (location) =>
      load(`a: file\nspring.config.import: "${location}"`, { ssm: { transport }, timeout: '20s' }),
  };
}

export const numbered = (count) =>
  Object.fromEntries(Array.from({ length: count }, (_, index) => [`/p/list/${index}`, `v${index}`]));
export const usedSdk = ({ headers }) => 'amz-sdk-invocation-id' in headers;

/** Which of `TRANSPORTS` sent a request. Node's client always says what is to become of the connection. */
export function senderOf(request) {
  if (usedSdk(request)) return 'sdk';
  return 'connection' in request.headers ? 'lean' : 'lean (socket)';
}

/** The region and service that a request was signed for. */
export const scopeOf = ({ headers }) => /\/\d{8}\/([^/]+\/[^/]+)\//.exec(headers.authorization)[1];
