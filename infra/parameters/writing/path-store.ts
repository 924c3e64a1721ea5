import { setTimeout as sleep } from 'node:timers/promises';
import { DeleteParametersCommand, type ParameterType, PutParameterCommand } from '@aws-sdk/client-ssm';
import { fromSdkError, isDenial, isRetryable } from '../../../lib/remote/aws/errors.js';
import { type Parameter, readPath } from '../../aws/parameter-path.js';
import type { SsmAccess } from '../../aws/ssm-access.js';
import { isAdvancedSize } from '../rules.js';
import { Conflict, PushFailure, Refusal } from './failure.js';

export interface Clock {
  now(): number;
  sleep(milliseconds: number): Promise<unknown>;
}

export interface PutOptions {
  /** Without it, the write is a Conflict if the parameter exists. */
  readonly overwrite: boolean;
  /** The key of a SecureString. Without one, SSM uses AWS's own. */
  readonly keyId?: string | undefined;
  readonly beforeAttempt?: () => Promise<void>;
}

export interface Receipt {
  readonly version: number;
  /** Earlier attempts that got no clear answer. Each of them may have made a version too. */
  readonly unanswered: number;
  /** When the attempt that succeeded was sent. */
  readonly sentAt: number;
}

type Fault = ReturnType<typeof fromSdkError>;

interface Attempt {
  readonly options: { abortSignal: AbortSignal };
  readonly unanswered: number;
}

const REQUEST_TIMEOUT = 10_000;
const SHORTEST_GAP = 100;
const LONGEST_GAP = 3000;
// Throttling passes, so it gets more attempts than a connection that keeps failing does.
const MOST_ATTEMPTS = 12;
const MOST_UNANSWERED = 4;

/** One path in SSM, and the three requests that a deploy role may make of it. */
export class PathStore {
  readonly path: string;
  readonly clock: Clock;
  readonly #ssm: Pick<SsmAccess, 'client' | 'liveTransport'>;
  /** The pause before each write. It finds the account's rate by trial: it doubles on a fault, and shrinks on none. */
  #gap = 0;

  constructor(path: string, ssm: Pick<SsmAccess, 'client' | 'liveTransport'>, clock: Clock = { now: Date.now, sleep }) {
    this.path = path;
    this.clock = clock;
    this.#ssm = ssm;
  }

  list(): Promise<Parameter[]> {
    return readPath(this.path, this.#ssm.liveTransport);
  }

  put({ Name, Value, Type }: Parameter, { overwrite, keyId, beforeAttempt }: PutOptions): Promise<Receipt> {
    const KeyId = Type === 'SecureString' ? keyId : undefined;
    const input = { Name, Value, Type: Type as ParameterType, Overwrite: overwrite, KeyId };
    const send = (Tier: 'Advanced' | undefined, { options }: Attempt) =>
      this.#ssm.client.send(new PutParameterCommand({ ...input, Tier }), options);

    return this.#retry('PutParameter', Name, beforeAttempt, async (attempt) => {
      const receipt = { unanswered: attempt.unanswered, sentAt: this.clock.now() };
      try {
        const { Version = 1 } = await send(isAdvancedSize(Value) ? 'Advanced' : undefined, attempt).catch((error) => {
          // A listing does not give the tier, so only this refusal shows that a small parameter is an advanced one.
          if (isDowngrade(fromSdkError(error))) return send('Advanced', attempt);
          throw error;
        });
        return { ...receipt, version: Version };
      } catch (error) {
        // The attempt whose reply was lost may have created it. Reading it back will tell.
        if (fromSdkError(error).code === 'ParameterAlreadyExists' && attempt.unanswered > 0)
          return { ...receipt, version: 1 };
        throw error;
      }
    });
  }

  async delete(name: string, beforeAttempt?: () => Promise<void>): Promise<void> {
    await this.#retry('DeleteParameters', name, beforeAttempt, ({ options }) =>
      this.#ssm.client.send(new DeleteParametersCommand({ Names: [name] }), options),
    );
  }

  async #retry<T>(
    action: string,
    name: string,
    beforeAttempt: (() => Promise<void>) | undefined,
    request: (attempt: Attempt) => Promise<T>,
  ): Promise<T> {
    let unanswered = 0;
    for (let attempt = 1; ; attempt++) {
      if (this.#gap > 1) await this.clock.sleep(this.#gap * (0.75 + Math.random() / 2));
      await beforeAttempt?.();
      try {
        const result = await request({ options: { abortSignal: AbortSignal.timeout(REQUEST_TIMEOUT) }, unanswered });
        this.#gap *= 0.85;
        return result;
      } catch (error) {
        const fault = fromSdkError(error);
        if (!isClearRefusal(fault)) unanswered++;
        const triesAgain = isRetryable(fault) && attempt < MOST_ATTEMPTS && unanswered < MOST_UNANSWERED;
        if (!triesAgain) {
          // What follows is tidying up, which should not keep anyone waiting.
          this.#gap = 0;
          throw failureOf(fault, action, name, unanswered);
        }
        this.#gap = Math.min(LONGEST_GAP, Math.max(SHORTEST_GAP, this.#gap * 2));
      }
    }
  }
}

const isClearRefusal = ({ status = 0 }: Fault) => status >= 400 && status < 500;

const isDowngrade = ({ code, detail = '' }: Fault) =>
  code === 'ValidationException' && /uses the advanced-parameter tier/i.test(detail);

function failureOf(fault: Fault, action: string, name: string, unanswered: number): PushFailure {
  if (fault.code === 'ParameterAlreadyExists') return new Conflict(name, 'someone else created it during this push');
  const advice = adviceFor(fault, action);
  const message = advice ? `${fault.code}; ${advice}` : fault.code;
  return unanswered > 0 ? new PushFailure(name, message) : new Refusal(name, message);
}

function adviceFor(fault: Fault, action: string): string | undefined {
  if (fault.code === 'HierarchyTypeMismatchException')
    return 'SSM would not change its type, so it is as it was. With --packed the value moves to a new parameter';
  if (!isDenial(fault)) return undefined;
  return /kms/i.test(fault.detail ?? '')
    ? 'allow kms:Encrypt on the key, and kms:GenerateDataKey for an advanced parameter'
    : `allow ssm:${action}`;
}
