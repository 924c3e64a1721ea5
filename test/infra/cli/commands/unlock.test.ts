import { expect, test } from 'vitest';
import { lockName, lockText } from '../../../../lib/remote/ssm/lock.js';
import { PATH } from '../../../support/mirror-service.js';
import { mirroredProject, NOTE, PORT } from '../mirror-project.js';

const REPORT = /stopped part-way\s+begun by \S+:user\/local on .+ at \d{4}-.+ UTC, to change app.port, app.password/;

async function halfPushed() {
  const project = await mirroredProject();
  project.ssm.inject({ kind: 'denied', action: 'PutParameter', after: 2, times: 1 });
  expect((await project.push({ port: 2, password: 'MARKER-2' })).code).toBe(1);
  return project;
}

test('an unfinished push is reported, and holds the mirror, until it is unlocked', async () => {
  const { run, mirrored } = await halfPushed();
  for (const args of ['check', 'pull', 'set app.note=n --yes', 'publish', 'unlock --dry-run', 'check'])
    expect((await run(args)).stderr, args).toMatch(REPORT);
  expect([mirrored()[PORT], (await run('unlock')).code]).toEqual(['1', 2]);
  expect((await run('unlock --yes')).code).toBe(0);
  expect(mirrored()).toMatchObject({ [PORT]: '2', [NOTE]: 'n' });
  expect((await run('check')).stdout).toBe('prod: ok\n');
  expect((await run('unlock')).stdout).toContain('has no unfinished push');
});

test.each(['rollback --yes', 'rollback --only app.port --yes'])('%s undoes it', async (args) => {
  const { run, ssm } = await halfPushed();
  expect(await run(args)).toMatchObject({ code: 0, stderr: expect.stringContaining('this plan clears that') });
  expect([ssm.parameters.get(PORT).Value, (await run('check')).stdout]).toEqual(['1', 'prod: ok\n']);
});

test('a push that wrote nothing is reported, but holds up no mirror', async () => {
  const { run, ssm, mirrored } = await mirroredProject();
  ssm.put(lockName(PATH, 'a'), lockText({ state: 'stopped', names: ['app.port'], versions: { 'app/port': 1 } }));
  ssm.put(NOTE, 'from the console');
  expect([(await run('publish')).code, mirrored()[NOTE]]).toEqual([0, 'from the console']);
  expect((await run('check')).stderr).toContain('whose values were not stored');
});
