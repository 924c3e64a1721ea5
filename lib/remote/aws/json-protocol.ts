import type { HttpReply } from '../http/client.js';
import { type Fault, MALFORMED } from './fault.js';
import type { Service } from './transport.js';

/** AWS's JSON 1.1 protocol, in which a header names the action as `<targetPrefix>.<action>`. */
export function jsonProtocol(targetPrefix: string): Pick<Service, 'toHttp' | 'fromHttp'> {
  return {
    toHttp: ({ action, input }, { url }) => ({
      method: 'POST',
      url,
      headers: { 'content-type': 'application/x-amz-json-1.1', 'x-amz-target': `${targetPrefix}.${action}` },
      body: JSON.stringify(input),
    }),
    fromHttp(reply) {
      const json = parseBody(reply.body);
      if (reply.status >= 300) throw faultOf(reply, json);
      if (!json) throw MALFORMED;
      return json;
    },
  };
}

function parseBody(body: string): Record<string, unknown> | undefined {
  try {
    return JSON.parse(body) ?? undefined;
  } catch {
    return undefined;
  }
}

function faultOf({ status, headers }: HttpReply, json: Record<string, unknown> = {}): Fault {
  // The error's name may come wrapped: `namespace#Name:url`.
  const type = String(json.__type ?? json.code ?? headers['x-amzn-errortype'] ?? `HTTP ${status}`);
  const detail = json.message ?? json.Message;
  return {
    code: type.replace(/:.*/, '').replace(/.*#/, ''),
    status,
    detail: typeof detail === 'string' ? detail : undefined,
  };
}
