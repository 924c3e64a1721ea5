import type { ServerResponse } from 'node:http';
import { ACCOUNT, XML_HEADERS } from './protocol.js';

/** The command line asks STS which account it is in. */
export function asksForCallerIdentity(body: string): boolean {
  return /(^|&)Action=GetCallerIdentity(&|$)/.test(body) && !body.startsWith('{');
}

export function sendCallerIdentity(response: ServerResponse): void {
  const identity = `<Account>${ACCOUNT}</Account><Arn>arn:aws:iam::${ACCOUNT}:user/local</Arn><UserId>local</UserId>`;
  const result = `<GetCallerIdentityResult>${identity}</GetCallerIdentityResult>`;
  response.writeHead(200, XML_HEADERS).end(`<GetCallerIdentityResponse>${result}</GetCallerIdentityResponse>`);
}
