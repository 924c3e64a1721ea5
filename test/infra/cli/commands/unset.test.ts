import { expect, test } from 'vitest';
import { cli } from '../../../support/cli.js';
import { PATH, secure, setUp } from '../../parameters/support/project.js';
import { packed } from '../../parameters/support/site.js';
import { serviceWith } from '../service.js';

const STORED = {
  'app/maxSize': '1',
  'app/password': secure('MARKER'),
  'app/hosts/0': 'a',
  'app/hosts/1': 'b',
  'app/tags/Team': 'x',
  'app/tags/team-b': 'y',
  'app/old-name': 'z',
  'app/sites': '{"a":{"port":1}}',
  APP_NOTE: 'n',
};

test.each([
  ['app.max-size', ['app/maxSize']],
  ['APP_MAX_SIZE app.note', ['app/maxSize', 'APP_NOTE']],
  [`${PATH}app/password`, ['app/password']],
  ['app.hosts', ['app/hosts/0', 'app/hosts/1']],
  ['app.hosts[1]', ['app/hosts/1']],
  ['app.tags.Team', ['app/tags/Team']],
  ['app.oldName', ['app/old-name']],
])('unset %s deletes that, and nothing else', async (names, gone) => {
  const { dir, stored } = await setUp(STORED);
  const { code, output } = await cli(dir, `unset ${names} --yes`);
  expect([code, output]).toEqual([0, expect.not.stringContaining('MARKER')]);
  expect(stored()).toEqual(Object.fromEntries(Object.entries(STORED).filter(([name]) => !gone.includes(name))));
});

test.each([
  ['app.tags.team', 1, 'is not stored under'],
  ['app.max-size app.typo', 1, 'is not stored under'],
  ['app.hosts[0]', 1, 'leaves a gap'],
  ['app.sites.a.port', 1, 'is part of one text'],
  ['/config/shop/prod/app/note', 1, 'is not the name of a value under'],
  ['app.note --all', 2, 'or else --all'],
  ['--all --ssm-path /config/shop/', 1, 'a path of stage dev alone'],
  ['--all --ssm-path /config/other/dev/', 1, 'a path of stage dev alone'],
])('unset %s is refused', async (args, code, message) => {
  const { dir, stored } = await setUp(STORED);
  expect(await cli(dir, `unset ${args} --yes`)).toMatchObject({ code, stderr: expect.stringContaining(message) });
  expect(stored()).toEqual(STORED);
});

test('every form of a name goes, so that no older one takes its place', async () => {
  const { dir, stored } = await setUp({
    'app/note': 'a',
    APP_NOTE: 'b',
    '_packed/plain-1': packed({ 'app.note': 'c', other: 'o' }),
  });
  await cli(dir, 'unset app.note --yes');
  expect(stored()).toEqual({ '_packed/plain-1': packed({ other: 'o' }) });
});

test('a second run finishes one that stopped', async () => {
  const { dir, ssm, stored } = await setUp({ 'app/note': 'n', 'app/old-name': 'z' });
  ssm.inject({ kind: 'denied', action: 'DeleteParameters', after: 1, times: 1 });
  for (const code of [1, 0]) expect((await cli(dir, 'unset app.note app.oldName --yes')).code).toBe(code);
  expect(stored()).toEqual({});
});

test('a required value goes only with --all, which leaves the paths around it alone', async () => {
  const others = { '/shared/app/size': '1', '/config/shop/dev-2/app/host': 'h' };
  const { ssm, run } = await serviceWith(
    { app: 'host: z.string()' },
    {
      parameters: { ...others, [`${PATH}app/host`]: 'h', [`${PATH}_packed/plain-1`]: 'damaged' },
      stagebind: { ssm: { paths: ['/shared/', PATH] } },
    },
  );
  expect((await run('unset app.host --yes')).code).toBe(1);
  expect((await run('unset --all --yes')).code).toBe(0);
  expect([...ssm.parameters.keys()]).toEqual(Object.keys(others));
});

test("a map's key is not a section of the keys that begin with it", async () => {
  const { dir, ssm, bound } = await setUp({ 'app/tags/a': '1', 'app/tags/a.b': '1' });
  for (const key of ['a', 'a.b']) ssm.put(`/config/shop/staging/app/tags/${key}`, '2');
  const results = [];
  for (const args of [
    'copy --from staging app.tags.a',
    'rollback --only app.tags.a',
    'unset app.tags.a',
    'unset app.tags.a',
  ])
    results.push([(await cli(dir, `${args} --yes`)).code, (await bound()).tags]);
  expect(results).toEqual([
    [0, { a: '2', 'a.b': '1' }],
    [0, { a: '1', 'a.b': '1' }],
    [0, { 'a.b': '1' }],
    [1, { 'a.b': '1' }],
  ]);
});
