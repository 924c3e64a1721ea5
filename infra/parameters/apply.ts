import { setTimeout as sleep } from 'node:timers/promises';
import { DeleteParametersCommand, type ParameterType, PutParameterCommand, type SSMClient } from '@aws-sdk/client-ssm';
import { isDenial, isRetryable, isThrottling, sdkFault } from '../aws/faults.js';
import type { Parameter } from '../aws/parameter-path.js';
import type { Plan } from './plan.js';
import { STANDARD_BYTES } from './rules.js';

export interface Outcome {
  readonly written: string[];
  readonly deleted: string[];
  /** What stopped the push part-way. */
  readonly failure?: { readonly parameter: string; readonly cause: string };
}

const REQUEST_TIMEOUT = 10_000;
const [SHORTEST_GAP, LONGEST_GAP] = [100, 3000];
const [ATTEMPTS, THROTTLED_ATTEMPTS] = [4, 12];

/** Finds the account's write rate by trial: the gap between requests doubles when throttled, and shrinks when not. */
class Pacer {
  #gap = 0;

  async send(request: (options: { abortSignal: AbortSignal }) => Promise<unknown>): Promise<void> {
    for (let attempt = 1; ; attempt++) {
      if (this.#gap > 1) await sleep(this.#gap * (0.75 + Math.random() / 2));
      try {
        await request({ abortSignal: AbortSignal.timeout(REQUEST_TIMEOUT) });
        this.#gap *= 0.85;
        return;
      } catch (error) {
        const fault = sdkFault(error);
        if (!isRetryable(fault) || attempt >= (isThrottling(fault) ? THROTTLED_ATTEMPTS : ATTEMPTS)) throw error;
        this.#gap = Math.min(LONGEST_GAP, Math.max(SHORTEST_GAP, this.#gap * 2));
      }
    }
  }
}

/** Carries out a plan, one request at a time, and stops at the first failure. */
export async function applyPlan(
  plan: Plan,
  client: SSMClient,
  keyId: string | undefined,
  onProgress: (step: string) => void,
): Promise<Outcome> {
  const pacer = new Pacer();
  const outcome: Outcome = { written: [], deleted: [] };
  const remove = (name: string) =>
    pacer.send((options) => client.send(new DeleteParametersCommand({ Names: [name] }), options));
  const put = ({ Name, Value, Type }: Parameter) => {
    const Tier = Buffer.byteLength(Value) > STANDARD_BYTES ? 'Advanced' : undefined;
    const input = {
      Name,
      Value,
      Type: Type as ParameterType,
      Overwrite: true,
      Tier,
      KeyId: Type === 'SecureString' ? keyId : undefined,
    } as const;
    return pacer.send((options) => client.send(new PutParameterCommand(input), options));
  };
  const write = (parameter: Parameter) =>
    put(parameter).catch(async (error: Error) => {
      // SSM may refuse to turn a String into a SecureString in place.
      if (error.name !== 'HierarchyTypeMismatchException') throw error;
      await remove(parameter.Name);
      await put(parameter);
    });

  const steps = [
    ...plan.puts.map((parameter) => ({
      name: parameter.Name,
      verb: 'wrote',
      action: 'PutParameter',
      done: outcome.written,
      run: () => write(parameter),
    })),
    ...plan.deletes.map((name) => ({
      name,
      verb: 'deleted',
      action: 'DeleteParameters',
      done: outcome.deleted,
      run: () => remove(name),
    })),
  ];
  for (const [index, { name, verb, action, done, run }] of steps.entries()) {
    try {
      await run();
    } catch (error) {
      // Only the code: SSM's messages may quote the value.
      const fault = sdkFault(error);
      return {
        ...outcome,
        failure: { parameter: name, cause: isDenial(fault) ? `${fault.code}; allow ssm:${action}` : fault.code },
      };
    }
    done.push(name);
    onProgress(`[${index + 1}/${steps.length}] ${verb} ${name}`);
  }
  return outcome;
}
