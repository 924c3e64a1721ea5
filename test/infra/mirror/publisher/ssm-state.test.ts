import { expect, test } from 'vitest';
import { connectSsm } from '../../../../infra/aws/ssm-access.js';
import { readSsmState } from '../../../../infra/mirror/publisher/ssm-state.js';
import { likeTheGate } from '../../../../infra/mirror/publisher/validate.js';
import { localSsm } from '../../../support/fixtures.js';
import { PATH, stageOf } from '../fixtures.js';

const ARN = 'arn:aws:ssm:us-east-1:000000000000:parameter/team/port';

test.each(['/team/', '/team', '/team/port', ARN])(
  'with the import %s, what is checked is what was read, whatever SSM holds by then',
  async (name) => {
    const ssm = await localSsm({ parameters: { [`${PATH}app/password`]: 'x', '/team/port': 'eighty' } });
    const stage = stageOf({ entries: [{ kind: 'path', name, prefix: 'app.', optional: false }] });
    const { liveTransport } = await connectSsm({});
    const { listings } = await readSsmState(stage, liveTransport);
    ssm.put('/team/port', '80');
    expect(await likeTheGate(stage, liveTransport)(listings)).toMatchObject([{ name: 'app.port', code: 'invalid' }]);
  },
);
