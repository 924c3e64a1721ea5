// One contract for both transports.
import { createHash, createHmac } from 'node:crypto';
import { SSMClient } from '@aws-sdk/client-ssm';
import { SignatureV4 } from '@smithy/signature-v4';
import { describe, expect, test, vi } from 'vitest';
import * as z from 'zod';
import { secret } from '../../lib/index.js';
import { leanSettings } from '../../lib/remote/aws/lean-settings.js';
import { SSM } from '../../lib/remote/ssm/service.js';
import { configError, load, localSsm } from '../support/fixtures.js';

const numbered = (count) =>
  Object.fromEntries(Array.from({ length: count }, (_, index) => [`/p/list/${index}`, `v${index}`]));
const usedSdk = ({ headers }) => 'amz-sdk-invocation-id' in headers;

describe.each(['sdk', 'lean'])('the %s transport', (transport) => {
  const loadPath = (options = {}, files = {}) => load(files, { ssm: { paths: ['/p'], transport }, ...options });
  const importing = (location) => load(`a: file\nspring.config.import: "${location}"`, { ssm: { transport } });

  test('reads every page, empty ones too', async () => {
    const ssm = await localSsm({ parameters: { ...numbered(25), '/p2/list/0': 'other' }, emptyPages: true });
    expect((await loadPath()).get('list', z.array(z.string()))).toEqual(Object.values(numbered(25)));
    expect(ssm.requests.map(usedSdk)).toEqual(Array(6).fill(transport === 'sdk'));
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
    ssm.inject({ kind: 'hang' });
    const pending = configError(load({}, { ssm: { paths: ['/a', '/b', '/c'], transport }, timeout: '20s' }));
    await vi.waitFor(() => expect(ssm.pending).toBe(3), 10_000);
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

  test.each(['throttle', 'error', 'reset', 'malformed'])('retries a passing fault: %s on page 2', async (kind) => {
    const ssm = await localSsm({ parameters: numbered(15) });
    ssm.inject({ kind, page: 2, times: 2 });
    expect((await loadPath({ timeout: '20s' })).get('list[9]')).toBe('v9');
    expect(ssm.requests).toHaveLength(4);
  });

  test.each([
    [{ kind: 'error', page: 2 }, 'InternalServerError'],
    [{ kind: 'reset' }, 'ECONNRESET'],
    [{ kind: 'malformed' }, 'MalformedResponse'],
    [{ kind: 'malformed', body: '{}' }, 'MalformedResponse'],
    [{ kind: 'malformed', body: '' }, 'MalformedResponse'],
    [{ kind: 'malformed', body: '<html>' }, 'MalformedResponse'],
    [{ kind: 'malformed', body: '{"Parameters":[{"Name":"/p/a"}]}' }, 'MalformedResponse'],
    [{ kind: 'malformed', body: '{"Parameters":[],"NextToken":"same"}' }, 'MalformedResponse'],
    [{ kind: 'denied', type: 'UnrecognizedClientException' }, 'UnrecognizedClientException'],
  ])('a lasting fault %j names the path and the cause, and gives no partial config', async (fault, cause) => {
    const ssm = await localSsm({ parameters: numbered(15) });
    ssm.inject(fault);
    // No pause between the tries.
    vi.spyOn(Math, 'random').mockReturnValue(0);
    const { issues } = await configError(loadPath({ timeout: '20s' }, 'list: [file]'));
    expect(issues).toMatchObject([{ code: 'unavailable', name: '/p/', message: `SSM could not be read: ${cause}` }]);
  });

  test('a closed port is reported', async () => {
    await (await localSsm()).close();
    expect((await configError(loadPath({ timeout: '20s' }))).message).toContain('ECONNREFUSED');
  });

  test('AccessDenied is not retried, and says what to allow', async () => {
    const ssm = await localSsm();
    ssm.inject({ kind: 'denied' });
    expect((await configError(loadPath())).message).toContain(
      'allow ssm:GetParametersByPath on arn:aws:ssm:us-east-1:<account>:parameter/p and',
    );
    expect(ssm.requests).toHaveLength(1);
  });

  test.each(['hang', 'stall'])('the deadline ends a %s and closes its socket', async (kind) => {
    const ssm = await localSsm();
    ssm.inject({ kind });
    expect((await configError(loadPath({ timeout: 400 }))).message).toContain('timed out after 400 ms');
    await vi.waitFor(() => expect(ssm.pending).toBe(0), 10_000);
  });

  test('one deadline covers all pages', async () => {
    const ssm = await localSsm({ parameters: numbered(200) });
    ssm.setLatency(100);
    expect((await configError(loadPath({ timeout: 500 }))).message).toContain('timed out');
  });

  test('throttling is retried until the deadline, and is named as the cause', async () => {
    const ssm = await localSsm();
    ssm.setQuota(0);
    expect((await configError(loadPath({ timeout: 1500 }))).message).toContain(
      'the last error was ThrottlingException',
    );
    expect(ssm.requests.length).toBeGreaterThan(1);
  });

  test('a request quota is outlasted', async () => {
    const ssm = await localSsm({ parameters: numbered(30) });
    ssm.setQuota(2);
    expect((await loadPath({ timeout: '20s' })).get('list[29]')).toBe('v29');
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
});

test('a client that is given is the one used', async () => {
  const ssm = await localSsm({ parameters: { '/p/a': '1' } });
  const client = new SSMClient({ endpoint: ssm.endpoint, region: 'eu-west-1' });
  expect((await load({}, { ssm: { paths: ['/p'], client, transport: 'lean' } })).get('a')).toBe('1');
  expect(ssm.requests[0].headers.authorization).toContain('/eu-west-1/ssm/');
});

test('without the ssm option an import is skipped if optional, and otherwise refused', async () => {
  expect((await load('a: 1\nspring.config.import: optional:aws-parameterstore:/p/')).get('a')).toBe('1');
  expect((await configError(load('spring.config.import: aws-parameterstore:/p/'))).message).toContain(
    'SSM is not turned on',
  );
});

test("the lean signature is the SDK signer's", async () => {
  const ssm = await localSsm();
  vi.stubEnv('AWS_SESSION_TOKEN', 'session/token+=');
  await load({}, { ssm: { paths: ['/p'], transport: 'lean' } });
  const [{ headers, body }] = ssm.requests;
  class Sha256 {
    constructor(key) {
      const hash = key ? createHmac('sha256', key) : createHash('sha256');
      Object.assign(this, { update: (data) => hash.update(data), digest: async () => hash.digest() });
    }
  }
  const credentials = { accessKeyId: 'local', secretAccessKey: 'local-secret-key', sessionToken: 'session/token+=' };
  const signer = new SignatureV4({
    service: 'ssm',
    region: 'us-east-1',
    credentials,
    sha256: Sha256,
    applyChecksum: false,
  });
  const signingDate = new Date(headers['x-amz-date'].replace(/(....)(..)(..T..)(..)/, '$1-$2-$3:$4:'));
  const signed = await signer.sign({ method: 'POST', path: '/', headers: { ...headers }, body }, { signingDate });
  expect(headers.authorization).toBe(signed.headers.authorization);
  expect(headers.authorization).toContain('x-amz-security-token');
});

const LAMBDA = { AWS_REGION: 'eu-west-1', AWS_ACCESS_KEY_ID: 'a', AWS_SECRET_ACCESS_KEY: 'b' };

test("the lean transport knows the region's endpoint", () => {
  expect(leanSettings(LAMBDA, { service: SSM }).url.href).toBe('https://ssm.eu-west-1.amazonaws.com/');
});

test.each([
  { AWS_ACCESS_KEY_ID: undefined },
  { AWS_PROFILE: 'dev' },
  { AWS_USE_FIPS_ENDPOINT: 'true' },
  { AWS_USE_DUALSTACK_ENDPOINT: 'true' },
  { AWS_REGION: 'cn-north-1' },
  { AWS_REGION: 'us-gov-west-1' },
  { AWS_REGION: 'us-iso-east-1' },
  { AWS_REGION: 'eusc-de-east-1' },
])('it leaves %j to the SDK', (variables) => {
  expect(leanSettings({ ...LAMBDA, ...variables }, { service: SSM })).toBeUndefined();
});

test('the SDK takes over by itself', async () => {
  const ssm = await localSsm();
  vi.stubEnv('AWS_REGION', 'cn-north-1');
  await load({}, { ssm: { paths: ['/p'], transport: 'lean' } });
  expect(ssm.requests.map(usedSdk)).toEqual([true]);
});
