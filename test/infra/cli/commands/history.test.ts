import { expect, test } from 'vitest';
import { jsonOf } from '../../../support/fixtures.js';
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
