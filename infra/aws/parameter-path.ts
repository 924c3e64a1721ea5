import { toTimeout } from '../../lib/environment/options.js';
import type { Transport } from '../../lib/remote/aws/transport.js';
import { Deadline, type Session } from '../../lib/remote/session.js';
import { fetchParameters, type Parameter } from '../../lib/remote/ssm/fetch.js';
import { pathLocation } from '../../lib/remote/ssm/location.js';

export type { Parameter, Transport };

// A laptop is further from SSM than a function is, and nobody pays for the wait.
export const TOOL_TIMEOUT = '20s';

export function readPath(path: string, transport: Transport): Promise<Parameter[]> {
  return inToolSession(transport, (session) => fetchParameters(pathLocation(path), session));
}

/** Runs reads as a tool should: with no config to fall back on, and with time to spare. */
export async function inToolSession<T>(transport: Transport, read: (session: Session) => Promise<T>): Promise<T> {
  const deadline = new Deadline(toTimeout(process.env.STAGEBIND_TIMEOUT || TOOL_TIMEOUT, 'STAGEBIND_TIMEOUT'));
  try {
    return await read({ transport, deadline, hasFallback: false, warn: () => {} });
  } finally {
    deadline.end();
  }
}

/** Answers for `path` with these parameters, so that a state can be checked before it is stored. */
export function asIfHolding(transport: Transport, path: string, parameters: readonly Parameter[]): Transport {
  return async (request, signal) => {
    const { Path, Name } = request.input as { Path?: string; Name?: string };
    // An import may name a part of the path: a path below it, or one parameter.
    if (Path?.startsWith(path)) return { Parameters: parameters.filter((held) => held.Name.startsWith(Path)) };
    if (!Name?.startsWith(path)) return transport(request, signal);
    const Parameter = parameters.find((held) => held.Name === Name);
    return Parameter ? { Parameter } : Promise.reject({ code: 'ParameterNotFound', status: 400 });
  };
}
