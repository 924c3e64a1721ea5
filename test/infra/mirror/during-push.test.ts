import { expect, test } from 'vitest';
import { connectSsm } from '../../../infra/aws/ssm-access.js';
import { isDuringPush } from '../../../infra/mirror/during-push.js';
import { lockName, lockText } from '../../../infra/parameters/lock-record.js';
import { localSsm } from '../../support/fixtures.js';
import { PATH, stageOf } from './fixtures.js';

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
