import { load } from '../../support/fixtures.js';

/** Each contract of a remote source holds for both. */
export const TRANSPORTS = ['sdk', 'lean'];

/** For the body of a `describe`. */
export function loadersFor(transport) {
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

export const senderOf = (request) => (usedSdk(request) ? 'sdk' : 'lean');

/** The region and service that a request was signed for. */
export const scopeOf = ({ headers }) => /\/\d{8}\/([^/]+\/[^/]+)\//.exec(headers.authorization)[1];
