import { expect, test } from 'vitest';
import { cli } from '../../../support/cli.js';
import { jsonOf } from '../../../support/fixtures.js';
import { setUp } from '../../parameters/support/project.js';
import { mirroredProject, NOTE, PASSWORD, PORT } from '../mirror-project.js';

test('history gives the time and the changed names of each version, newest first, and no value', async () => {
  const { edit, run } = await mirroredProject();
  await edit({ [PASSWORD]: 'MARKER-2', [NOTE]: 'MARKER-plain' });
  const { stdout, output } = await run('history');
  expect(stdout.replace(/\d{4}-\d\d-\d\d \d\d:\d\d:\d\d/g, 'TIME').split('\n')).toEqual([
    'Version 2, published TIME UTC (latest)',
    `  create  ${NOTE}`,
    `  update  ${PASSWORD}`,
    'Version 1, published TIME UTC',
    `  create  ${PASSWORD}`,
    `  create  ${PORT}`,
    '',
  ]);
  expect(output + (await run('history --json')).output).not.toContain('MARKER');
});

test('a version still says what it changed when the one before has expired, and a damaged one is counted', async () => {
  const { s3, edit, run } = await mirroredProject();
  await edit({ [PORT]: '2' });
  s3.versions.pop();
  s3.put('damaged');
  expect((await jsonOf(run('history --json'))).versions).toMatchObject([
    { version: 2, changes: [{ action: 'update', name: PORT }] },
  ]);
  expect((await run('history')).stderr).toContain('1 version of the object could not be read');
});

test.each(['', '--packed'])(
  'with no mirror, SSM says when, by whom and what, with secrets masked (%s)',
  async (flag) => {
    const { dir, push } = await setUp({ 'app/password': 'MARKER-plain' });
    await push('app: {max-size: 1, note: n, password: MARKER-1}', `--yes ${flag}`);
    await push('app: {max-size: 2, password: MARKER-2}');
    const { stdout, stderr } = await cli(dir, 'history APP_MAX_SIZE');
    expect(stdout.replace(/^\d{4}-.+ UTC/gm, 'TIME').split('\n')).toEqual([
      'TIME  app.max-size  "2"  version 2  arn:aws:iam::000000000000:user/local',
      'TIME  app.max-size  "1"  version 1  arn:aws:iam::000000000000:user/local',
      '',
    ]);
    expect(stderr).toContain('SSM forgets a deleted parameter');
    for (const args of ['history', 'history --json', 'history app.password'])
      expect((await cli(dir, args)).stdout).toMatch(/^(?!.*MARKER).*app\.password.*\[secret\]/s);
  },
);

test('a history of many pages is read whole, and a denial names the permission', async () => {
  const { dir, ssm } = await setUp();
  for (let size = 1; size <= 120; size++) ssm.put('/config/shop/dev/app/max-size', String(size));
  const { changes } = await jsonOf(cli(dir, 'history app.max-size --json'));
  expect([changes.length, changes[0].value]).toEqual([100, '120']);
  ssm.inject({ kind: 'denied', action: 'GetParameterHistory' });
  expect((await cli(dir, 'history')).stderr).toContain('allow ssm:GetParameterHistory');
});
