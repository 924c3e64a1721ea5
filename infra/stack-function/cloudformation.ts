import { setTimeout as sleep } from 'node:timers/promises';
import type { CloudFormationCustomResourceEvent, Context } from 'aws-lambda';

export type StackEvent = CloudFormationCustomResourceEvent;
export type LambdaContext = Pick<Context, 'getRemainingTimeInMillis'>;

const LARGEST_ANSWER = 4096;
const CUT_SHORT = "… (the rest is in the function's log)";
const TIME_TO_ANSWER = 10_000;
const [ATTEMPTS, ATTEMPT_TIMEOUT, PAUSE] = [3, 3000, 250];

export const isStackEvent = (event: unknown): event is StackEvent => 'ResponseURL' in Object(event);

/**
 * Does a custom resource's work, and tells CloudFormation how it went. Without an answer a stack waits for an hour, so
 * there is one even if the work hangs. The error's message becomes public in the stack's events.
 */
export async function answerCloudFormation(
  event: StackEvent,
  context: LambdaContext,
  work: () => Promise<unknown>,
): Promise<void> {
  let failure: string | undefined;
  try {
    await within(context.getRemainingTimeInMillis() - TIME_TO_ANSWER, work);
  } catch (error) {
    failure = String(error);
    console.error(failure);
  }
  await send(event.ResponseURL, answerTo(event, failure));
}

async function within(milliseconds: number, work: () => Promise<unknown>): Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  const timeout = new Promise((_, reject) => {
    timer = setTimeout(() => reject(new Error('The function ran out of time')), milliseconds);
  });
  try {
    await Promise.race([work(), timeout]);
  } finally {
    clearTimeout(timer);
  }
}

function answerTo(event: StackEvent, failure: string | undefined): Buffer<ArrayBuffer> {
  const { StackId, RequestId, LogicalResourceId } = event;
  // A new id would make CloudFormation delete the resource that has the old one.
  const PhysicalResourceId = 'PhysicalResourceId' in event ? event.PhysicalResourceId : LogicalResourceId;
  const Status = failure === undefined ? 'SUCCESS' : 'FAILED';
  const withReason = (Reason: string | undefined) =>
    Buffer.from(JSON.stringify({ Status, Reason, PhysicalResourceId, StackId, RequestId, LogicalResourceId }));

  let answer = withReason(failure);
  for (let length = LARGEST_ANSWER; answer.length > LARGEST_ANSWER && length > 0; length -= 64)
    answer = withReason(failure?.slice(0, length) + CUT_SHORT);
  return answer;
}

/** The URL is a credential, so no error quotes it. It is signed for a request with no content type, as a Buffer has. */
async function send(url: string, body: Buffer<ArrayBuffer>): Promise<void> {
  for (let attempt = 1; attempt <= ATTEMPTS; attempt++) {
    const signal = AbortSignal.timeout(ATTEMPT_TIMEOUT);
    const response = await fetch(url, { method: 'PUT', body, signal }).catch(() => undefined);
    if (response?.ok) return;
    await sleep(PAUSE);
  }
  throw new Error('CloudFormation could not be told the result');
}
