// Signature Version 4, for the lean transport's requests alone: none has a query, and only S3's paths hold escapes.
import type { HttpRequest } from './http.js';

export interface Credentials {
  readonly accessKeyId: string;
  readonly secretAccessKey: string;
  readonly sessionToken?: string | undefined;
}

// Loaded on demand, since a function that signs nothing need not pay for it.
const crypto = () => process.getBuiltinModule('node:crypto');

const ALGORITHM = 'AWS4-HMAC-SHA256';

const sha256 = (text: string) => crypto().createHash('sha256').update(text).digest('hex');
const hmac = (key: string | Buffer, text: string) => crypto().createHmac('sha256', key).update(text).digest();
const singleSpaced = (text = '') => text.trim().replace(/\s+/g, ' ');

/** The request with all the headers that it is sent with. */
export function signed(
  request: HttpRequest,
  service: string,
  { region, credentials }: { readonly region: string; readonly credentials: Credentials },
): HttpRequest {
  const { method, url, body } = request;
  const { accessKeyId, secretAccessKey, sessionToken } = credentials;
  const time = `${new Date().toISOString().slice(0, 19).replaceAll('-', '').replaceAll(':', '')}Z`;
  const bodyHash = sha256(body ?? '');

  const headers: Record<string, string> = { ...request.headers, host: url.host, 'x-amz-date': time };
  if (body) headers['content-length'] = String(Buffer.byteLength(body));
  if (sessionToken) headers['x-amz-security-token'] = sessionToken;
  if (service === 's3') headers['x-amz-content-sha256'] = bodyHash;
  const names = Object.keys(headers).sort();
  const headerLines = names.map((name) => `${name}:${singleSpaced(headers[name])}\n`).join('');
  const canonical = [method, url.pathname, '', headerLines, names.join(';'), bodyHash].join('\n');

  const scope = [time.slice(0, 8), region, service, 'aws4_request'];
  const key = scope.reduce<string | Buffer>(hmac, `AWS4${secretAccessKey}`);
  const signature = hmac(key, [ALGORITHM, time, scope.join('/'), sha256(canonical)].join('\n')).toString('hex');
  const credential = [accessKeyId, ...scope].join('/');
  headers.authorization = `${ALGORITHM} Credential=${credential}, SignedHeaders=${names.join(';')}, Signature=${signature}`;
  return { method, url, headers, body };
}
