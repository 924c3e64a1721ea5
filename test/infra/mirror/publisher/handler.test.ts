import { expect, test } from 'vitest';
import { connectSsm } from '../../../../infra/aws/ssm-access.js';
import { isDuringPush, keepMirror } from '../../../../infra/mirror/publisher/handler.js';
import { lockName, lockText } from '../../../../lib/remote/ssm/lock.js';
import { configError, localSsm, manualClock } from '../../../support/fixtures.js';
import { mirrorSetUp, PATH, stageOf } from '../fixtures.js';

test.each([
  ['running', true],
  ['stopped', false],
  ['finished', false],
])('with a push that is %s, one request says whether an event can wait: %s', async (state, canWait) => {
  const values = Object.fromEntries(Array.from({ length: 30 }, (_, index) => [`${PATH}a/${index}`, 'x']));
  const ssm = await localSsm({ parameters: { ...values, [lockName(PATH, 'a')]: lockText({ state }) } });
  const { liveTransport: transport } = await connectSsm({});
  const event = { detail: { name: `${PATH}a/1` } };
  expect([await isDuringPush(event, { stage: stageOf(), transport }), ssm.requests.length]).toEqual([canWait, 1]);
});

const typo = (ssm) => ssm.put(`${PATH}app/port`, 'x');

function refusedWrite(ssm, s3) {
  ssm.put(`${PATH}app/port`, '2');
  s3.before = ({ method, url }) =>
    method === 'PUT' && !url.includes('.hold') ? { status: 400, code: 'Odd' } : undefined;
}

test.each([
  ['an invalid edit', 20, true, typo],
  ['an outage', 20, true, (ssm) => ssm.inject({ kind: 'throttle', type: 'Outage' })],
  ['an invalid edit', 10, false, typo],
  ['a permission that it lacks', 20, false, (ssm) => ssm.inject({ kind: 'denied' })],
  ['a write that fails', 20, false, refusedWrite],
])('after %s and %i minutes, whether the publisher holds the mirror is %s', async (_, minutes, isHeld, spoil) => {
  const { ssm, s3, publish } = await mirrorSetUp();
  await publish();
  spoil(ssm, s3);
  manualClock()(minutes * 60_000);
  await configError(publish({ through: keepMirror }));
  expect([s3.hold !== undefined, s3.versions.length]).toEqual([isHeld, 1]);
});
