import { PassThrough } from 'node:stream';
import { describe, expect, test, vi } from 'vitest';
import { cli, pipeIn } from '../../../support/cli.js';
import { writeFiles } from '../../../support/fixtures.js';
import { PATH, SCHEMA, secure, setUp } from '../../parameters/support/project.js';
import { serviceWith } from '../service.js';

test.each([
  ['values.yml', 'app: {maxSize: 1, password: MARKER, users: [{name: a}], tags: {Team: x}}', 'Team'],
  ['values.properties', 'app.max_size=1\napp.password=MARKER\napp.users[0].name=a\napp.tags.Team=x', 'Team'],
  ['.env', 'APP_MAX_SIZE=1\nAPP_PASSWORD=MARKER\nAPP_USERS_0_NAME=a\nAPP_TAGS_TEAM=x', 'team'],
])('%s is stored under canonical names, secrets as SecureString, and only once', async (file, text, key) => {
  const { push, stored, writes } = await setUp();
  const { code, output } = await push(text, '--yes', file);
  expect([code, output]).toEqual([0, expect.stringContaining('[4/4] wrote')]);
  expect(output).not.toContain('MARKER');
  expect(stored()).toEqual({
    'app/max-size': '1',
    'app/password': secure('MARKER'),
    'app/users/0/name': 'a',
    [`app/tags/${key}`]: 'x',
  });
  writes();
  await push(text, '--yes', file);
  expect(writes()).toEqual([]);
});

test("the path and the prefix that the schema module configures are the command line's too", async () => {
  const { ssm, dir, push } = await setUp();
  writeFiles(dir, { 'config/schema.ts': `${SCHEMA}configure({ envPrefix: 'SHOP', ssm: { paths: ['/own'] } });` });
  await push('SHOP_APP_PASSWORD=MARKER', '--yes', '.env');
  expect([...ssm.parameters.values()].map(({ Name, Type }) => [Name, Type])).toEqual([
    ['/own/app/password', 'SecureString'],
  ]);
  expect((await cli(dir, 'schema --markdown')).stdout).toContain('`SHOP_APP_PASSWORD` | `/own/app/password`');
});

test('a .env value stays literal', async () => {
  const { push, bound } = await setUp();
  await push('APP_NOTE=a${b}\\${c}\nAPP_PASSWORD=${p}', '--yes', '.env');
  expect(await bound()).toEqual({ note: 'a${b}\\${c}', password: '${p}' });
});

test('existing names and types are kept, and a secret field is upgraded', async () => {
  const { push, stored } = await setUp({
    'app/maxSize': '1',
    'app/note': secure('old'),
    'app/password': 'same',
    other: 'kept',
  });
  const { code, stderr } = await push('app: {max-size: 2, note: new, password: same}');
  expect([code, stderr]).toEqual([
    0,
    expect.stringMatching(/app.password: was stored as plain text.*history.*rotate/s),
  ]);
  expect(stored()).toEqual({
    'app/maxSize': '2',
    'app/note': secure('new'),
    'app/password': secure('same'),
    other: 'kept',
  });
});

test('a list is replaced whole, but keeps the secrets of the items that stay', async () => {
  const initial = {
    'app/hosts/0': 'a',
    'app/hosts_1_': 'b',
    'app/users/0/name': 'a',
    'app/users/0/role': 'x',
    'app/users/0/key': secure('k'),
    'app/users/1/name': 'b',
    'app/users/1/key': secure('l'),
    'app/note': 'n',
  };
  const { push, stored, bound } = await setUp(initial);
  await push('app: {hosts: [], users: [{name: a}]}');
  expect(stored()).toEqual({
    'app/hosts': '[]',
    'app/users/0/name': 'a',
    'app/users/0/key': secure('k'),
    'app/note': 'n',
  });
  expect((await bound()).hosts).toEqual([]);
  await push('app: {hosts: [z]}', '--yes --prune');
  expect(stored()).toEqual({ 'app/hosts/0': 'z' });
});

test.each([
  ['app: {note: ok, max-size: big}', '--yes', 1, 'is not an integer'],
  ['app: {note: "${NOPE}"}', '--yes', 1, 'is not set'],
  ['app: {max-size: 1, note: ""}', '--yes', 1, 'cannot be empty'],
  ['app: {note: "{{a}}"}', '--yes', 1, 'cannot contain {{'],
  [`app: {note: ${'x'.repeat(4097)}}`, '--yes', 1, 'larger than 4096'],
  ['app: {tags: {/api/**: x}}', '--yes', 1, 'may hold only'],
  [`${'a.'.repeat(13)}a: 1`, '--yes', 1, 'more than 15 levels'],
  ['app: {password: "${X:MARKER}"}', '--yes', 1, 'is a placeholder'],
  ['app: {password: {abc}}', '--yes --packed', 1, 'app.password: is a secret, but is written as a map'],
  ['app: {note: ok}', '--yes --prune --ssm-path /config/shop', 1, 'whose values --prune would delete'],
  ['key: k', '--dry-run --ssm-path /shared', 0, 'key: will be stored in clear'],
  ['app: {note: ok}', '--dry-run', 0, 'create  /config/shop/dev/app/note'],
  ['app: {note: ok}', '', 2, 'Pass --yes'],
])('nothing is written for case %#', async (text, flags, code, message) => {
  const { push, writes } = await setUp();
  expect(await push(text, flags)).toMatchObject({ code, output: expect.stringContaining(message) });
  expect(writes()).toEqual([]);
});

test('--advanced allows a larger value, and --kms-key encrypts with that key', async () => {
  const { ssm, push } = await setUp();
  await push(`app: {password: ${'x'.repeat(5000)}, note: n}`, '--yes --advanced --kms-key my-key');
  expect([...ssm.parameters.values()].map(({ Tier, KeyId }) => [Tier, KeyId])).toEqual([
    ['Advanced', 'my-key'],
    ['Standard', undefined],
  ]);
});

const manyTags = (count, value = 'v') =>
  JSON.stringify({ app: { tags: Object.fromEntries(Array.from({ length: count }, (_, n) => [`t${n}`, value])) } });

test('after a failure it says what was written, and a second run finishes', async () => {
  const { ssm, push, writes } = await setUp();
  // The first write is the lock.
  ssm.inject({ kind: 'denied', action: 'PutParameter', after: 3 });
  const { code, stdout, stderr } = await push(manyTags(4), '--yes --json');
  expect([code, JSON.parse(stdout).written]).toEqual([1, [`${PATH}app/tags/t0`, `${PATH}app/tags/t1`]]);
  expect(stderr).toContain('allow ssm:PutParameter');
  ssm.heal();
  writes();
  await push(manyTags(4));
  expect(writes()).toEqual(['app/tags/t2', 'app/tags/t3']);
});

describe('--packed', () => {
  test('holds what single parameters cannot, and one request reads it', async () => {
    const { ssm, dir, push, stored, bound, writes } = await setUp({ 'app/max-size': '1' });
    const app = {
      maxSize: 1,
      note: '{{{a}}',
      password: 'MARKER',
      hosts: ['', 'b'],
      tags: { '/api/**': 'x', 'a.b': 'y' },
      sites: { 'x.example': { port: 1 } },
    };
    await push(JSON.stringify({ app }), '--yes --packed');
    expect(stored()).toEqual({
      '_packed/plain-1': expect.not.stringContaining('MARKER'),
      '_packed/secure-1': secure(expect.any(String)),
    });
    writes();
    expect(await bound()).toEqual(app);
    expect(ssm.requests).toHaveLength(1);
    expect((await push((await cli(dir, 'pull')).stdout)).stdout).toContain('is up to date');

    ssm.put(`${PATH}app/maxSize`, '2');
    expect((await cli(dir, 'explain app.max-size')).stdout).toContain(
      `= "2"\n  from SSM ${PATH}app/maxSize\n  shadows "1" from SSM ${PATH}_packed/plain-1`,
    );
    await push('app: {hosts: [c]}');
    expect(await bound()).toEqual({ ...app, maxSize: 2, hosts: ['c'] });
  });

  test('spreads over documents, rewrites only those that change, and drops empty ones', async () => {
    const { push, stored, writes, bound } = await setUp();
    await push(manyTags(100, 'é'.repeat(30)), '--yes --packed');
    expect(writes()).toEqual(['_packed/plain-1', '_packed/plain-2', '_packed/plain-3']);
    await push('app.tags.t50: short', '--yes --packed');
    expect(writes()).toEqual(['_packed/plain-2']);
    await push(`app.tags.t0: ${'x'.repeat(3000)}`, '--yes --packed');
    expect(Object.keys((await bound()).tags)).toHaveLength(100);
    await push('app.tags.t1: only', '--yes --packed --prune');
    expect(Object.keys(stored())).toEqual(['_packed/plain-1']);
  });
});

test('a plan names the place, and shows no secret', async () => {
  const { push } = await setUp();
  const { stdout, stderr } = await push('app: {password: MARKER}', '--dry-run --json');
  expect(stderr).toContain(`${PATH} in us-east-1`);
  expect(JSON.parse(stdout)).toMatchObject({
    path: PATH,
    region: 'us-east-1',
    changes: [{ action: 'create', name: 'app.password', parameter: `${PATH}app/password`, secure: true }],
  });
  expect(stdout + stderr).not.toContain('MARKER');
});

test('a push asks for nothing that a deploy role is not allowed, and leaves no lock behind', async () => {
  const { ssm, push, stored } = await setUp({ 'app/note': 'n' });
  await push('app: {max-size: 1}', '--yes --prune');
  const actions = new Set(
    ssm.requests.filter(({ input }) => input.Path ?? input.Name ?? input.Names).map(({ action }) => action),
  );
  expect(actions).toEqual(new Set(['GetParametersByPath', 'PutParameter', 'DeleteParameters']));
  expect(stored()).toEqual({ 'app/max-size': '1' });
});

describe('at the prompt', () => {
  function answer(text, meanwhile = () => {}) {
    const stdin = Object.assign(new PassThrough(), { isTTY: true });
    vi.spyOn(process, 'stdin', 'get').mockImplementation(() => {
      meanwhile();
      stdin.write(`${text}\n`);
      return stdin;
    });
  }

  test('anything but yes writes nothing', async () => {
    const { push, writes } = await setUp();
    answer('n');
    expect(await push('app: {note: n}', '')).toMatchObject({ code: 1, stderr: expect.stringContaining('Nothing was') });
    expect(writes()).toEqual([]);
  });

  test('a secret that is set by its index does not go to an item that has taken that place', async () => {
    const { ssm, dir, stored } = await setUp({ 'app/users/0/name': 'a' });
    // `set` also looks at standard input before it has read SSM.
    answer('y', () => ssm.requests.length > 0 && ssm.put(`${PATH}app/users/0/name`, 'b'));
    expect([(await cli(dir, 'set app.users[0].key=A')).code, stored()]).toEqual([1, { 'app/users/0/name': 'b' }]);
  });

  test('an edit in the console to a value of the plan is a conflict', async () => {
    const { ssm, push, stored } = await setUp({ 'app/note': 'old' });
    answer('y', () => ssm.put(`${PATH}app/note`, 'theirs'));
    const { code, stderr } = await push('app: {note: mine}', '');
    expect([code, stderr]).toEqual([1, expect.stringContaining('Conflict at app.note: someone else changed it')]);
    expect(stored()).toEqual({ 'app/note': 'theirs' });
  });
});

test("an import with ?as= from the stage's own path is checked with the value that is being pushed", async () => {
  const { ssm, dir, push } = await setUp({ size: '1' });
  ssm.put('/team/note', 'n');
  const imports = `optional:aws-parameterstore:${PATH}size?as=app.max-size;/team/note?as=app.note`;
  writeFiles(dir, { 'config/application.yml': `stagebind.config.import: ${imports}` });
  expect((await push('size: lots')).stderr).toContain('app.max-size: "lots" is not an integer');
  expect((await push('size: 2')).code).toBe(0);
});

test('a required import may point into the path that is being written', async () => {
  const { dir, push } = await setUp();
  writeFiles(dir, {
    'config/application.yml': `stagebind.config.import: aws-parameterstore:${PATH}size?as=app.max-size`,
  });
  expect([(await push('app.note: n')).code, (await push('size: 2')).code]).toEqual([1, 0]);
});

test('a plan shows old and new values, but no secret, and no new value that nothing reads', async () => {
  const { push } = await setUp({
    'app/max-size': '1',
    'app/hosts/0': 'a\nb',
    'app/password': 'MARKER-1',
    'app/note': secure('MARKER-2'),
  });
  const file = 'app: {max-size: 2, tags: {a: x}, password: MARKER-3, pasword: MARKER-4}';
  expect(
    (await push(file, '--dry-run --prune')).stdout.replaceAll(PATH, '').replace(/ +/g, ' ').split('\n').slice(1, -2),
  ).toEqual([
    ' update app/max-size "1" -> "2"',
    ' create app/tags/a "x"',
    ' update app/password SecureString',
    ' create app/pasword (not shown)',
    ' delete app/note SecureString',
    ' delete app/hosts/0 "a\\nb"',
  ]);
  const { stdout, output } = await push(file, '--dry-run --prune --json');
  expect([JSON.parse(stdout).changes[0], output]).toMatchObject([
    { from: '1', to: '2' },
    expect.not.stringContaining('MARKER'),
  ]);
});

test.each([
  ['app.size: lots', '--set app.size=5 --set app.host=h', 1],
  ['app.size: ${NOPE}', '--set app.size=5 --set app.host=h', 1],
  ['app.size: 5', '--set app.host=h', 0],
  ['app.size: ${SIZE}', '--set SIZE=5 --set app.host=h', 0],
  ['', '--set app.size=5 --set app.host=h', 0],
])('with %j, %s stands in only for what is missing, and is not stored', async (text, flags, code) => {
  const { ssm, push } = await serviceWith({ app: 'size: z.int(), host: z.string()' });
  expect(await push(text, flags)).toMatchObject({ code, stderr: expect.stringContaining('--set: does not store') });
  expect(ssm.parameters.has(`${PATH}app/host`)).toBe(false);
});

test('a shared path may be written while values are missing, but may neither be invalid nor lose one', async () => {
  const stagebind = { ssm: { paths: ['/shared/', PATH] } };
  const { push, run } = await serviceWith({ app: 'size: z.int(), password: secret()' }, { stagebind });
  expect((await push('app.size: 1')).code).toBe(1);
  expect(await push('app.size: 1', '--ssm-path /shared')).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('lacks app.password'),
  });
  expect((await push('app.size: lots', '--ssm-path /shared')).code).toBe(1);
  expect((await run('unset app.size --yes --ssm-path /shared')).code).toBe(1);
});

test.each([
  ['app: {note: n}', '', 0, { 'app/note': 'n' }],
  ['{"app":{"note":"n"}}', '', 0, { 'app/note': 'n' }],
  ['APP_NOTE=n', ' --format env', 0, { 'app/note': 'n' }],
  ['APP_PASSWORD=MARKER', '', 1, { 'app/max-size': '1' }],
  ['\n', '', 1, { 'app/max-size': '1' }],
])('push - reads %j from standard input', async (text, flags, code, after) => {
  const { dir, stored } = await setUp({ 'app/max-size': '1' });
  pipeIn(text);
  expect(await cli(dir, `push - --yes --prune${flags}`)).toMatchObject({
    code,
    output: expect.not.stringContaining('MARKER'),
  });
  expect(stored()).toEqual(after);
});
