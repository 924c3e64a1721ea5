import { expect, test } from 'vitest';
import { keepMirror } from '../../../infra/mirror/keep-mirror.js';
import { configError, manualClock } from '../../support/fixtures.js';
import { mirrorSetUp, PATH } from './fixtures.js';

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
