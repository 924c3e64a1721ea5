import { ConfigError, fail } from '../../errors/config-error.js';
import { type Session, TIMED_OUT } from '../session.js';
import { errorIssue, type Subject, timeoutIssue } from './error-issues.js';
import { type AwsError, isRetryable, isThrottling, MALFORMED } from './errors.js';
import type { AwsRequest } from './transport.js';

/** One request, and how to understand what comes back. */
export interface Read<Reply> extends Subject {
  /** Any other reply is malformed, and the request is sent again. */
  isReply(reply: unknown): reply is Reply;
  /** For an error that is an answer in itself, such as "not found". It may also throw a ConfigError of its own. */
  recover?(error: AwsError): Reply | undefined;
  /** Earlier requests are wasted unless this one succeeds, so under throttling it waits less than others do. */
  readonly isUnderWay?: boolean;
}

const FIRST_PAUSE = 50;
const LONGEST_PAUSE = 1000;
const LONGEST_PAUSE_UNDER_WAY = 100;
const ATTEMPTS_WITH_FALLBACK = 3;
// Throttling passes; a refused connection or a 500 that outlasts this many tries rarely does within one deadline.
const ATTEMPTS_WITHOUT_THROTTLING = 6;
const LONGEST_HEDGE_DELAY = 2000;

/** Sends a request until it is answered, within the deadline. Throws a ConfigError that says what to do. */
export async function send<Reply>(read: Read<Reply>, session: Session): Promise<Reply> {
  const { deadline, hasFallback } = session;
  let last: AwsError | undefined;
  for (let attempt = 1; ; attempt++) {
    try {
      if (last) await deadline.sleep(pauseBefore(attempt, read, deadline.timeout));
      const reply = await firstReply(read.request, session);
      if (!read.isReply(reply)) throw MALFORMED;
      return reply;
    } catch (error) {
      if (error === TIMED_OUT) fail(timeoutIssue(read, deadline.timeout, last));
      last = error as AwsError;
      const recovered = read.recover?.(last);
      if (recovered !== undefined) return recovered;
      if (!isRetryable(last) || attempt >= mostAttempts(last, hasFallback))
        throw new ConfigError([errorIssue(read, last)], undefined, last.cause);
    }
  }
}

/** Random, so that instances which failed together do not try again together. */
function pauseBefore(attempt: number, { isUnderWay }: Read<unknown>, timeout: number): number {
  const longest = Math.min(isUnderWay ? LONGEST_PAUSE_UNDER_WAY : LONGEST_PAUSE, timeout / 4);
  return Math.random() * Math.min(longest, FIRST_PAUSE * 2 ** (attempt - 1));
}

function mostAttempts(error: AwsError, hasFallback: boolean): number {
  if (hasFallback) return ATTEMPTS_WITH_FALLBACK;
  return isThrottling(error) ? Infinity : ATTEMPTS_WITHOUT_THROTTLING;
}

/**
 * A request that stays unanswered is sent again on a new connection, at most twice. The earlier ones stay open until
 * one is answered, since the service may only be slow.
 */
function firstReply(request: AwsRequest, { transport, deadline }: Session): Promise<unknown> {
  const hedgeDelay = Math.min(deadline.timeout / 3, LONGEST_HEDGE_DELAY);
  return deadline.within(deadline.timeout, (race) => {
    const sendAgainAfter = async (wait: number) => {
      await race.sleep(wait);
      return race.run((signal) => transport({ ...request, newConnection: true }, signal));
    };
    const first = race.run((signal) => transport(request, signal));
    return Promise.race([first, sendAgainAfter(hedgeDelay), sendAgainAfter(2 * hedgeDelay)]);
  });
}
