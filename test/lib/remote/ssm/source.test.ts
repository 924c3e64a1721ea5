import { describe, expect, test, vi } from 'vitest';
import * as z from 'zod';
import { secret } from '../../../../lib/index.js';
import { configError, load, localSsm } from '../../../support/fixtures.js';
import { loadersFor, numbered, scopeOf, senderOf, TRANSPORTS } from '../both-transports.js';

const ARN = 'arn:aws:ssm:eu-west-1:111122223333:parameter/shared/app';

describe.each(TRANSPORTS)('the %s transport', (name) => {
  const { transport, importing, loadPath } = loadersFor(name);

  test('reads every page, empty ones too', async () => {
    const ssm = await localSsm({ parameters: { ...numbered(25), '/p2/list/0': 'other' }, emptyPages: true });
    expect((await loadPath()).get('list', z.array(z.string()))).toEqual(Object.values(numbered(25)));
    expect(ssm.requests.map(senderOf)).toEqual(Array(6).fill(name));
  });

  test('?as= reads parameters whole, ten to a request', async () => {
    const ssm = await localSsm({ parameters: { ...numbered(23), '/p/list/0/below': 'x' } });
    ssm.put('/key', '{"a": "${b}"}', 'SecureString');
    const imports = Object.keys(numbered(23)).map((name, index) => `${name}?as=V_${index}`);
    const environment = await importing(`aws-parameterstore:${imports.join(';')};/key?as=app.key;/key?as=KEY`);
    expect([environment.resolve('${V_0} ${V_22}'), environment.get('below')]).toEqual(['v0 v22', undefined]);
    expect([environment.get('app.key'), environment.explain('KEY').winner.secret]).toEqual(['{"a": "${b}"}', true]);
    expect(ssm.requests.map(({ action, input }) => `${action} ${input.Names.length}`).sort()).toEqual([
      'GetParameters 10',
      'GetParameters 10',
      'GetParameters 4',
    ]);
  });

  test('?as= of a missing parameter is an error, unless it is optional', async () => {
    await localSsm({ parameters: { '/there': '1' } });
    const { issues } = await configError(importing('aws-parameterstore:/there?as=b;/gone?as=a'));
    expect(issues).toMatchObject([{ name: '/gone', message: 'is imported, but the parameter does not exist' }]);
    expect((await importing('optional:aws-parameterstore:/there?as=b;/gone?as=a')).resolve('${a} ${b}')).toBe('file 1');
  });

  test('?extension=env reads a .env text, whose values are literal', async () => {
    await localSsm({ parameters: { '/env': "HOST=h\nDB_URL=pg://$HOST\nRAW='${a}'\nA=1\nA=2" } });
    const environment = await importing('aws-parameterstore:/env?extension=env');
    expect(environment.resolve('${db.url} ${DB_URL} ${raw} ${a}')).toBe('pg://h pg://h ${a} 2');
  });

  test('maps names and types', async () => {
    const ssm = await localSsm({
      parameters: {
        '/p/a/b-c': 'é ${a.d}',
        '/p/a.d': '€',
        '/p/nodes_0_/host': 'h',
        '/p/m_0__0_': '1',
        '/p/codes/404': 'x',
      },
    });
    ssm.put('/p/ports', '1,2', 'StringList');
    ssm.put('/p/key', 'a${b}', 'SecureString');
    const schema = z.object({
      a: z.object({ bC: z.string() }),
      nodes: z.array(z.object({ host: z.string() })),
      m: z.unknown(),
      codes: z.record(z.string(), z.string()),
      ports: z.array(z.int()),
      key: secret(),
    });
    const { key, ...rest } = (await loadPath()).bind('', schema);
    expect(rest).toEqual({ a: { bC: 'é €' }, nodes: [{ host: 'h' }], m: [['1']], codes: { 404: 'x' }, ports: [1, 2] });
    expect(key.reveal()).toBe('a${b}');
  });

  test('reads several paths at once', async () => {
    const ssm = await localSsm();
    vi.spyOn(Math, 'random').mockReturnValue(0);
    ssm.inject({ kind: 'hang' });
    const pending = configError(load({}, { ssm: { paths: ['/a', '/b', '/c'], transport }, timeout: '20s' }));
    await vi.waitFor(() => expect(new Set(ssm.requests.map(({ input }) => input.Path)).size).toBe(3), 10_000);
    await ssm.close();
    expect((await pending).issues[0].code).toBe('unavailable');
  });

  test('imports paths, documents and secrets', async () => {
    const ssm = await localSsm({
      parameters: {
        '/plain/a': 'ssm',
        '/docs/one': 'a: yaml\n---\nspring.config.activate.on-profile: other\na: other',
        '/props/one': 'a=properties',
      },
    });
    ssm.putSecret('prod/db', '{"user": "u", "pool": {"size": 2}}');
    ssm.putSecret('prod/token', 'text');
    const read = async (location, name = 'a') => (await importing(location)).get(name);
    expect(await read('aws-parameterstore:/plain/')).toBe('ssm');
    expect(await read('aws-parameterstore:/plain?prefix=db.', 'db.a')).toBe('ssm');
    expect(await read('aws-parameterstore:/plain/;/docs/?extension=yaml')).toBe('yaml');
    expect(await read('aws-parameterstore:/props/?extension=properties')).toBe('properties');
    expect(await read('optional:aws-parameterstore:/none/')).toBe('file');
    expect(await read('optional:aws-secretsmanager:none')).toBe('file');
    expect(await read('aws-secretsmanager:prod/db?prefix=db.', 'db.pool.size')).toBe('2');
    expect(await read('aws-secretsmanager:prod/token', 'token')).toBe('text');
    expect((await importing('aws-secretsmanager:prod/db')).explain('user').winner.value).toBe('[secret]');
    expect((await configError(importing('aws-parameterstore:/none/'))).message).toContain('holds no parameters');
    expect((await configError(importing('aws-secretsmanager:none'))).message).toContain('does not exist');
    ssm.inject({ kind: 'denied' });
    expect((await configError(importing('optional:aws-parameterstore:/plain/'))).issues[0].code).toBe('denied');
  });

  test('packed format 1 opens, and a single parameter overrides one value of it', async () => {
    const ssm = await localSsm({
      parameters: { '/p/_packed/plain-1': '{"stagebind":1,"values":[[["l",0],"a"],[["l",1],"b"]]}', '/p/l/1': 'c' },
    });
    const environment = await loadPath();
    expect(environment.get('l', z.array(z.string()))).toEqual(['a', 'c']);
    expect(environment.explain('l[1]').shadowed[0].origin).toBe('SSM /p/_packed/plain-1');
    ssm.put('/p/_packed/plain-1', '{"stagebind":2}');
    expect((await configError(loadPath())).message).toContain('upgrade stagebind');
  });

  test.each([
    ['/shared/app?extension=yaml', 'a', '1'],
    ['/shared/app', 'app', 'a: 1'],
    ['/shared/app?prefix=my.', 'my.app', 'a: 1'],
    ['top-level', 'top-level', 'x'],
    [`${ARN}?extension=yaml&prefix=my.`, 'my.a', '1'],
    [ARN, 'app', 'a: 1'],
  ])('the one parameter %s sets %s', async (target, name, text) => {
    await localSsm({ parameters: { '/shared/app': 'a: 1', '/shared/apple': 'a: 2', 'top-level': 'x' } });
    expect((await importing(`aws-parameterstore:${target}`)).get(name)).toBe(text);
  });

  test('an ARN is read in its own region, and a SecureString stays secret', async () => {
    const ssm = await localSsm({ parameters: { '/shared/app': { value: '${x}', type: 'SecureString' } } });
    const { winner } = (await importing(`aws-parameterstore:${ARN}`)).explain('app');
    expect(winner).toMatchObject({ value: '[secret]', origin: `SSM ${ARN}` });
    expect(ssm.requests.map((request) => [request.input.Name, scopeOf(request)])).toEqual([[ARN, 'eu-west-1/ssm']]);
  });

  test('a name that is both a path and a parameter gives both, and the path wins where they meet', async () => {
    await localSsm({ parameters: { '/both': '{"a": "own", "b": "own"}', '/both/child': '{"a": "under"}' } });
    const environment = await importing('aws-parameterstore:/both?extension=json');
    expect([environment.get('a'), environment.get('b')]).toEqual(['under', 'own']);
  });

  test('a last slash means only the path, and costs one request', async () => {
    const ssm = await localSsm({ parameters: { '/single': 'one' } });
    expect((await configError(importing('aws-parameterstore:/single/'))).message).toContain('holds no parameters');
    expect(ssm.requests).toHaveLength(1);
  });

  test('a parameter that does not exist is an error unless it is optional', async () => {
    await localSsm();
    expect((await configError(importing(`aws-parameterstore:${ARN}`))).message).toContain('does not exist');
    expect((await configError(importing('aws-parameterstore:/none'))).issues[0].code).toBe('import');
    expect((await importing(`optional:aws-parameterstore:${ARN};/none`)).get('a')).toBe('file');
  });

  test('a role that may read only the parameter can import it, and a denial never passes for absence', async () => {
    const ssm = await localSsm({ parameters: { '/shared/a': 'one' } });
    ssm.inject({ kind: 'denied', action: 'GetParametersByPath' });
    expect((await importing('aws-parameterstore:/shared/a')).get('a')).toBe('one');
    expect((await configError(importing('optional:aws-parameterstore:/shared'))).issues[0].code).toBe('denied');
    ssm.inject({ kind: 'denied' });
    expect((await configError(importing('aws-parameterstore:/shared/a'))).message).toContain(
      'allow ssm:GetParameter on arn:aws:ssm:us-east-1:<account>:parameter/shared/a',
    );
  });

  test('a role that may only list can still import an empty optional path, with a warning', async () => {
    const ssm = await localSsm();
    const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
    ssm.inject({ kind: 'denied', action: 'GetParameter' });
    expect((await importing('optional:aws-parameterstore:/none')).get('a')).toBe('file');
    expect(warn.mock.calls).toEqual([[expect.stringContaining('stagebind.import-skipped')]]);
  });

  test("the hint for AWS's public parameters has no account", async () => {
    (await localSsm()).inject({ kind: 'denied' });
    expect((await configError(importing('aws-parameterstore:/aws/service/ami/'))).message).toContain(
      'arn:aws:ssm:us-east-1::parameter/aws/service/ami and',
    );
  });
});
