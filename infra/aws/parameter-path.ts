import { toTimeout } from '../../lib/environment/options.js';
import { Deadline } from '../../lib/remote/deadline.js';
import { fetchParameters, type Parameter } from '../../lib/remote/ssm/fetch.js';
import { pathLocation } from '../../lib/remote/ssm/location.js';
import type { Transport } from '../../lib/remote/ssm/transport.js';

export type { Parameter, Transport };

// A laptop is further from SSM than a function is, and nobody pays for the wait.
export const TOOL_TIMEOUT = '20s';

export async function readPath(path: string, transport: Transport): Promise<Parameter[]> {
  const deadline = new Deadline(toTimeout(process.env.STAGEBIND_TIMEOUT || TOOL_TIMEOUT, 'STAGEBIND_TIMEOUT'));
  try {
    return await fetchParameters(pathLocation(path), { transport, deadline, hasFallback: false });
  } finally {
    deadline.end();
  }
}

/** Answers for `path` with these parameters, so that a state can be checked before it is stored. */
export function asIfHolding(transport: Transport, path: string, parameters: readonly Parameter[]): Transport {
  return async (action, input, signal) =>
    Object(input).Path === path ? { Parameters: parameters } : transport(action, input, signal);
}
