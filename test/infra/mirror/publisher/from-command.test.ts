import { expect, test } from 'vitest';
import { connectSsm } from '../../../../infra/aws/ssm-access.js';
import { mirrorStatus } from '../../../../infra/mirror/publisher/from-command.js';
import { lockName, lockText } from '../../../../lib/remote/ssm/lock.js';
import { manualClock } from '../../../support/fixtures.js';
import { mirrorSetUp, PATH, stageOf } from '../fixtures.js';

const PORT = `${PATH}app/port`;

const midPush = (state) => (ssm) => {
  ssm.put(PORT, '2');
  ssm.put(lockName(PATH, 'a'), lockText({ state }));
};

test.each([
  ['the change has not been published yet', (ssm) => ssm.put(`${PATH}app/password`, 'MARKER-2')],
  ['SSM holds an invalid config', (ssm) => ssm.put(PORT, 'MARKER', 'SecureString')],
  ['is under way', midPush('running')],
  ['stopped part-way', midPush('stopped')],
  ['was last confirmed 45 minutes ago', () => manualClock()(45 * 60_000)],
  ['does not exist', (_, s3) => s3.hide()],
  ['is not a stagebind mirror', (_, s3) => s3.put('')],
  ['is for other paths', (_, s3) => s3.put(JSON.stringify({ ...s3.state, listings: {} }))],
])('the status can say: %s', async (message, spoil) => {
  const { ssm, s3, bucket, publish } = await mirrorSetUp();
  await publish();
  spoil(ssm, s3);
  const finding = await mirrorStatus(stageOf(), bucket, await connectSsm({}));
  expect(finding).toMatchObject({ name: s3.url, message: expect.stringContaining(message) });
  expect(JSON.stringify(finding)).not.toContain('MARKER');
});
