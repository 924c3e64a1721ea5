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
    const { Path } = request.input as { Path?: string };
    // An import may name a part of the path: a path below it, or one parameter.
    if (Path?.startsWith(path)) return { Parameters: parameters.filter((held) => held.Name.startsWith(Path)) };
    return asIfNamed(transport, (name) => name.startsWith(path), parameters)(request, signal);
  };
}

/** Answers as SSM would once these parameters have been written. */
export function asIfWritten(transport: Transport, parameters: readonly Parameter[]): Transport {
  const isWritten = (name: string) => parameters.some(({ Name }) => Name === name);
  return async (request, signal) => {
    const { Path } = request.input as { Path?: string };
    if (!Path) return asIfNamed(transport, isWritten, parameters)(request, signal);
    const page = Object(await transport(request, signal));
    if (!Array.isArray(page.Parameters)) return page;
    const added = page.NextToken ? [] : parameters.filter(({ Name }) => Name.startsWith(Path));
    return { ...page, Parameters: [...page.Parameters.filter(({ Name }: Parameter) => !isWritten(Name)), ...added] };
  };
}

/** Answers a request by name with these parameters, for the names that `covers` accepts. SSM answers for the others. */
export function asIfNamed(
  transport: Transport,
  covers: (name: string) => boolean,
  parameters: readonly Parameter[],
): Transport {
  const held = (name: string) => parameters.find(({ Name }) => Name === name);
  return async (request, signal) => {
    const { Name, Names = [] } = request.input as { Name?: string; Names?: string[] };
    if (Name && covers(Name)) {
      const Parameter = held(Name);
      return Parameter ? { Parameter } : Promise.reject({ code: 'ParameterNotFound', status: 400 });
    }
    const [own, others] = [Names.filter(covers), Names.filter((name) => !covers(name))];
    if (own.length === 0) return transport(request, signal);
    const rest =
      others.length > 0 && (await transport({ ...request, input: { ...request.input, Names: others } }, signal));
    const { Parameters = [], InvalidParameters = [] } = Object(rest);
    return {
      Parameters: [...Parameters, ...own.flatMap((name) => held(name) ?? [])],
      InvalidParameters: [...InvalidParameters, ...own.filter((name) => !held(name))],
    };
  };
}
