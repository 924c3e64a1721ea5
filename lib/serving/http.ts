import type { LambdaFunctionURLEvent } from 'aws-lambda';
import { ConfigError } from '../errors/config-error.js';
import { type Answer, type ConfigRequest, RequestError } from './response.js';

export interface HttpResponse {
  readonly statusCode: number;
  readonly headers: Record<string, string>;
  readonly body: string;
}

// No proxy or browser may keep config, and none may take the JSON for a page.
const HEADERS = { 'cache-control': 'private, no-store', 'x-content-type-options': 'nosniff' };
const JSON_HEADERS = { 'content-type': 'application/json; charset=utf-8', ...HEADERS };

export function isHttpEvent(event: unknown): event is LambdaFunctionURLEvent {
  return typeof (event as LambdaFunctionURLEvent | undefined)?.requestContext?.http?.method === 'string';
}

/** API Gateway and function URLs add `authorizer` once a caller has passed one, and a caller cannot forge it. */
export function wasAuthorized({ requestContext }: LambdaFunctionURLEvent): boolean {
  const { authorizer } = requestContext as { authorizer?: { iam?: object; jwt?: { claims?: object } } | null };
  const hasMembers = (value: object | undefined) => Object.keys(value ?? {}).length > 0;
  // A Lambda authorizer that returns no context leaves `{ lambda: null }`.
  const byFunction = Object.keys(authorizer ?? {}).join() === 'lambda';
  return hasMembers(authorizer?.iam) || hasMembers(authorizer?.jwt?.claims) || byFunction;
}

export async function serveHttp(
  event: LambdaFunctionURLEvent,
  serve: (request: ConfigRequest) => Promise<Answer>,
  mayReveal: boolean,
): Promise<HttpResponse> {
  const { method } = event.requestContext.http;
  if (method !== 'GET' && method !== 'HEAD')
    return json(405, { error: 'Only GET and HEAD are allowed' }, { allow: 'GET, HEAD' });
  try {
    const request = parseRequest(event);
    const answer = await serve(request);
    const etag = etagOf(answer, mayReveal && request.reveal === true);
    if (matchesTag(event.headers ?? {}, etag)) return { statusCode: 304, headers: { ...HEADERS, etag }, body: '' };
    return { statusCode: 200, headers: { ...JSON_HEADERS, etag }, body: method === 'HEAD' ? '' : answer.json };
  } catch (error) {
    if (error instanceof RequestError) return json(error.status, { error: error.message, names: error.names });
    if (!(error instanceof ConfigError)) throw error;
    console.error(error.message);
    const { issues } = error;
    const unavailable = issues.some(({ code }) => code === 'unavailable' || code === 'denied');
    return unavailable
      ? json(503, { error: 'The config is unavailable', issues }, { 'retry-after': '5' })
      : json(500, { error: 'The config is invalid', issues });
  }
}

function etagOf({ version, originsDigest }: Answer, isRevealed: boolean): string {
  return `"${[version, isRevealed && 'revealed', originsDigest].filter(Boolean).join('-')}"`;
}

function json(statusCode: number, body: object, headers: Record<string, string> = {}): HttpResponse {
  return { statusCode, headers: { ...JSON_HEADERS, ...headers }, body: JSON.stringify(body) };
}

function parseRequest(event: LambdaFunctionURLEvent): ConfigRequest {
  return { ...flagsIn(event), name: nameIn(event) };
}

function flagsIn({ rawQueryString, queryStringParameters }: LambdaFunctionURLEvent) {
  const query = new URLSearchParams(rawQueryString || (queryStringParameters as Record<string, string> | undefined));
  const flags = { explain: false, reveal: false };
  for (const [key, value] of query) {
    if (key !== 'explain' && key !== 'reveal')
      throw new RequestError(400, 'The only query parameters are explain and reveal');
    if (!/^(true|false|1|0|)$/.test(value)) throw new RequestError(400, `${key} must be true or false`);
    flags[key] = value !== 'false' && value !== '0';
  }
  return flags;
}

/** `/database` names one config, and `/` none. */
function nameIn({ rawPath, requestContext }: LambdaFunctionURLEvent): string | undefined {
  const path = rawPath ?? requestContext.http.path ?? '';
  try {
    return decodeURIComponent(path.replace(/^\/|\/$/g, '')) || undefined;
  } catch {
    throw new RequestError(400, 'The path is not valid percent-encoding');
  }
}

function matchesTag(headers: Record<string, string | undefined>, etag: string): boolean {
  const [, tags = ''] = Object.entries(headers).find(([name]) => name.toLowerCase() === 'if-none-match') ?? [];
  return tags.split(',').some((tag) => ['*', etag, `W/${etag}`].includes(tag.trim()));
}
