import { beforeEach, expect, test, vi } from 'vitest';
import { answerCloudFormation } from '../../../infra/stack-function/cloudformation.js';
import { stackEvents } from '../../support/stack-events.js';

const withTime = (milliseconds) => ({ getRemainingTimeInMillis: () => milliseconds });

beforeEach(() => void vi.spyOn(console, 'error').mockImplementation(() => {}));

test('a resource keeps its id, and its answers have no content type', async () => {
  const { event, answers } = await stackEvents();
  for (const type of ['Create', 'Update']) await answerCloudFormation(event(type), withTime(60_000), async () => {});
  expect(answers).toMatchObject([
    {
      Status: 'SUCCESS',
      PhysicalResourceId: 'Resource',
      StackId: 'stack',
      RequestId: 'request',
      contentType: undefined,
    },
    { Status: 'SUCCESS', PhysicalResourceId: 'earlier', LogicalResourceId: 'Resource' },
  ]);
});

test('a long error is logged whole, and cut to fit the answer', async () => {
  const { event, answers } = await stackEvents();
  const message = 'é"\n'.repeat(3000);
  await answerCloudFormation(event('Create'), withTime(60_000), () => Promise.reject(new Error(message)));
  expect(answers).toMatchObject([{ Status: 'FAILED', Reason: expect.stringMatching(/^Error: é".*log\)$/s) }]);
  expect(answers[0].bytes).toBeLessThanOrEqual(4096);
  expect(console.error).toHaveBeenCalledWith(`Error: ${message}`);
});

test('work that hangs is answered before the function times out, and a refused answer is sent again', async () => {
  const { event, answers } = await stackEvents({ refusals: 1 });
  await answerCloudFormation(event('Delete'), withTime(10_001), () => new Promise(() => {}));
  expect(answers).toMatchObject([{ Status: 'FAILED', Reason: 'Error: The function ran out of time' }]);
});
