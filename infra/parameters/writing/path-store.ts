import { setTimeout as sleep } from 'node:timers/promises';
import { DeleteParametersCommand, type ParameterType, PutParameterCommand } from '@aws-sdk/client-ssm';
import { fromSdkError, isDenial, isRetryable } from '../../../lib/remote/aws/errors.js';
import { type Parameter, readPath } from '../../aws/parameter-path.js';
import type { SsmAccess } from '../../aws/ssm-access.js';
import { isAdvancedSize } from '../rules.js';

/** Why a push stopped. Its message is in our own words, because SSM's may quote a value. */
export class PushError extends Error {
  /** The parameter, or the path, that it stopped at. */
  readonly parameter: string;

  constructor(parameter: string, message: string) {
    super(message);
    this.parameter = parameter;
  }
}

/** SSM answered no, so the request is known to have changed nothing. */
export class RejectedError extends PushError {}

/** Someone else is changing the path, or has changed it. */
export class ConflictError extends PushError {}

export interface Clock {
  now(): number;
  sleep(milliseconds: number): Promise<unknown>;
}

export interface PutOptions {
  /** Without it, the write is a ConflictError if the parameter exists. */
  readonly overwrite: boolean;
  /** The key of a SecureString. Without one, SSM uses AWS's own. */
  readonly keyId?: string | undefined;
  readonly description?: string | undefined;
  readonly beforeAttempt?: () => Promise<void>;
}

export interface Receipt {
  readonly version: number;
  /** Earlier attempts that got no clear answer. Each of them may have made a version too. */
  readonly unanswered: number;
  /** When the attempt that succeeded was sent. */
  readonly sentAt: number;
}

type ErrorDetails = ReturnType<typeof fromSdkError>;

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
  /** The pause before each write. To find the account's rate, it doubles on an error and shrinks on a success. */
  #gap = 0;

  constructor(path: string, ssm: Pick<SsmAccess, 'client' | 'liveTransport'>, clock: Clock = { now: Date.now, sleep }) {
    this.path = path;
    this.clock = clock;
    this.#ssm = ssm;
  }

  list(): Promise<Parameter[]> {
    return readPath(this.path, this.#ssm.liveTransport);
  }

  put(
    { Name, Value, Type }: Parameter,
    { overwrite, keyId, description, beforeAttempt }: PutOptions,
  ): Promise<Receipt> {
    const KeyId = Type === 'SecureString' ? keyId : undefined;
    const input = { Name, Value, Type: Type as ParameterType, Overwrite: overwrite, KeyId, Description: description };
    const send = (Tier: 'Advanced' | undefined, { options }: Attempt) =>
      this.#ssm.client.send(new PutParameterCommand({ ...input, Tier }), options);

    return this.#retry('PutParameter', Name, beforeAttempt, async (attempt) => {
      const receipt = { unanswered: attempt.unanswered, sentAt: this.clock.now() };
      try {
        const { Version = 1 } = await send(isAdvancedSize(Value) ? 'Advanced' : undefined, attempt).catch((error) => {
          // A listing does not give the tier, so only this error shows that a small parameter is an advanced one.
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
        const details = fromSdkError(error);
        if (!isRejection(details)) unanswered++;
        const triesAgain = isRetryable(details) && attempt < MOST_ATTEMPTS && unanswered < MOST_UNANSWERED;
        if (!triesAgain) {
          // What follows is tidying up, which should not keep anyone waiting.
          this.#gap = 0;
          throw pushErrorOf(details, action, name, unanswered);
        }
        this.#gap = Math.min(LONGEST_GAP, Math.max(SHORTEST_GAP, this.#gap * 2));
      }
    }
  }
}

const isRejection = ({ status = 0 }: ErrorDetails) => status >= 400 && status < 500;

const isDowngrade = ({ code, detail = '' }: ErrorDetails) =>
  code === 'ValidationException' && /uses the advanced-parameter tier/i.test(detail);

function pushErrorOf(details: ErrorDetails, action: string, name: string, unanswered: number): PushError {
  if (details.code === 'ParameterAlreadyExists')
    return new ConflictError(name, 'someone else created it during this push');
  const advice = adviceFor(details, action);
  const message = advice ? `${details.code}; ${advice}` : details.code;
  return unanswered > 0 ? new PushError(name, message) : new RejectedError(name, message);
}

function adviceFor(details: ErrorDetails, action: string): string | undefined {
  if (details.code === 'HierarchyTypeMismatchException')
    return 'SSM would not change its type, so it is as it was. With --packed the value moves to a new parameter';
  if (!isDenial(details)) return undefined;
  return /kms/i.test(details.detail ?? '')
    ? 'allow kms:Encrypt on the key, and kms:GenerateDataKey for an advanced parameter'
    : `allow ssm:${action}`;
}

const FIRST_PAUSE = 50;
const READ_BACK_TIMEOUT = 10_000;

/**
 * SSM may answer with an earlier state for a moment after a write. This lists until `lagging` finds no parameter in
 * the listing that is still behind.
 */
export async function readBack(
  list: () => Promise<Parameter[]>,
  clock: Clock,
  lagging: (listing: readonly Parameter[]) => string | undefined,
): Promise<Parameter[]> {
  for (let pause = FIRST_PAUSE, waited = 0; ; waited += pause, pause *= 2) {
    const listing = await list();
    const name = lagging(listing);
    if (name === undefined) return listing;
    if (waited >= READ_BACK_TIMEOUT) throw new PushError(name, 'SSM accepted the change, but it does not read back');
    await clock.sleep(pause);
  }
}
