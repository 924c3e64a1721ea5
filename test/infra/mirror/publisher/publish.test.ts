import { describe, expect, test } from 'vitest';
import * as z from 'zod';
import { connectSsm } from '../../../../infra/aws/ssm-access.js';
import { readHistory } from '../../../../infra/mirror/history/states.js';
import { withoutOwnSources } from '../../../../infra/mirror/publisher/validate.js';
import { parseImport } from '../../../../lib/files/imports.js';
import { lockName, lockText } from '../../../../lib/remote/ssm/lock.js';
import { configError, load, manualClock } from '../../../support/fixtures.js';
import { mirrorSetUp, PATH, portsIn, stageOf } from '../fixtures.js';

const PORT = `${PATH}app/port`;
const MINUTE = 60_000;

/** Runs `action` once, just before the next write reaches the bucket. */
function beforeNextWrite(s3, action) {
  s3.before = async ({ method }) => {
    if (method !== 'PUT') return;
    s3.before = () => {};
    await action();
  };
}

test('a changed state is a new version, and an unchanged one is not written', async () => {
  const { ssm, s3, publish } = await mirrorSetUp();
  expect(await publish()).toMatchObject({ result: 'published', state: { version: 1 }, usesKms: true });
  expect(await publish()).toMatchObject({ result: 'unchanged' });
  ssm.put(PORT, '2');
  expect((await publish()).state).toMatchObject({ version: 2, changes: [{ action: 'update', name: PORT }] });
  expect(portsIn(s3)).toEqual(['2', '1']);
});

test('an invalid state leaves the object alone, even when it is due to be confirmed', async () => {
  const { ssm, s3, publish } = await mirrorSetUp();
  await publish();
  manualClock()(10 * MINUTE);
  ssm.put(PORT, 'MARKER', 'SecureString');
  expect((await configError(publish())).message).toContain('app.port: [secret] is not an integer');
  expect(portsIn(s3)).toEqual(['1']);
});

test('confirming a state again and again keeps two versions of the object, and one entry in its history', async () => {
  const { s3, bucket, publish } = await mirrorSetUp();
  const advance = manualClock();
  const { state: first } = await publish();
  for (let run = 0; run < 4; run++) {
    advance(5 * MINUTE);
    expect(await publish()).toMatchObject({ result: 'confirmed' });
  }
  expect(s3.versions.map(({ id }) => id)).toEqual(['v5', 'v1']);
  expect((await readHistory(bucket)).states).toEqual([{ ...first, confirmedAt: s3.state.confirmedAt }]);
  expect(s3.state.confirmedAt - first.confirmedAt).toBeGreaterThanOrEqual(20 * MINUTE);
});

test('of the events for one burst of edits that change nothing, only the first confirms the state', async () => {
  const { publish } = await mirrorSetUp();
  await publish();
  manualClock()(1000);
  const touchedAt = Date.now();
  expect(await publish({ touchedAt })).toMatchObject({ result: 'confirmed', state: { version: 1 } });
  expect(await publish({ touchedAt })).toMatchObject({ result: 'unchanged' });
});

test("a value that is written again unchanged keeps the mirror's version, and updates the parameter's", async () => {
  const { ssm, s3, publish } = await mirrorSetUp();
  await publish();
  ssm.put(PORT, '1');
  expect(await publish()).toMatchObject({ result: 'confirmed', state: { version: 1 } });
  expect(s3.state.listings[PATH]).toContainEqual(expect.objectContaining({ Name: PORT, Version: 2 }));
});

describe('a state that has not settled', () => {
  const LOCK = lockName(PATH, 'a');

  test('waits for the push that is under way', async () => {
    const { ssm, s3, publish } = await mirrorSetUp();
    await publish();
    ssm.put(LOCK, lockText({ state: 'running' }));
    ssm.put(PORT, '2');
    expect(await publish()).toEqual({ result: 'unsettled', reason: `a push to ${PATH} is under way` });
    ssm.delete(LOCK);
    await publish();
    expect(portsIn(s3)).toEqual(['2', '1']);
  });

  test.each(['stopped', 'running'])('is an error once a push has died with its lock %s', async (state) => {
    const { ssm, s3, publish } = await mirrorSetUp();
    ssm.put(LOCK, lockText({ state }));
    manualClock()(MINUTE);
    expect((await configError(publish())).message).toContain('a push stopped part-way');
    expect(s3.versions).toEqual([]);
  });

  test('is noticed by its second listing, and published by a patient caller when it has', async () => {
    const { ssm, s3, publish } = await mirrorSetUp();
    const { liveTransport } = await connectSsm({});
    const edits = ['2', '3', '4'];
    const transport = async (request, signal) => {
      if (edits.length > 0) ssm.put(PORT, edits.shift());
      return liveTransport(request, signal);
    };
    expect(await publish({ transport })).toEqual({ result: 'unsettled', reason: 'SSM is still being changed' });
    edits.push('5');
    await publish({ transport, retryFor: MINUTE });
    expect(portsIn(s3)).toEqual(['5']);
  });
});

describe('order', () => {
  test('a slow publisher does not put its older state over a newer one', async () => {
    const { ssm, s3, publish } = await mirrorSetUp();
    await publish();
    ssm.put(PORT, '2');
    beforeNextWrite(s3, () => {
      ssm.put(PORT, '3');
      return publish();
    });
    expect(await publish()).toMatchObject({ result: 'unchanged', state: { version: 2 } });
    expect(portsIn(s3)).toEqual(['3', '1']);
  });

  test('many publishers at once write each state once', async () => {
    const { ssm, s3, publish } = await mirrorSetUp();
    for (const port of ['2', '3']) {
      ssm.put(PORT, port);
      await Promise.all(Array.from({ length: 6 }, () => publish()));
    }
    expect(portsIn(s3)).toEqual(['3', '2']);
  });

  test('a parameter that comes and goes during a run does not stay in the mirror', async () => {
    const { ssm, s3, publish } = await mirrorSetUp();
    await publish();
    ssm.put(`${PATH}extra`, 'x');
    beforeNextWrite(s3, () => {
      ssm.delete(`${PATH}extra`);
      return publish();
    });
    await publish();
    expect(s3.state.listings[PATH]).toHaveLength(2);
  });

  test('an out-of-date reply from SSM is not published, but a parameter that was made again is', async () => {
    const { ssm, s3, publish } = await mirrorSetUp();
    const { transport: outdated } = await connectSsm({});
    const advance = manualClock();
    await publish({ transport: outdated });
    advance(1000);
    ssm.put(PORT, '2');
    await publish();
    expect(await publish({ transport: outdated })).toMatchObject({ result: 'unsettled' });
    advance(1000);
    ssm.delete(PORT);
    ssm.put(PORT, '3');
    await publish();
    expect(portsIn(s3)).toEqual(['3', '2', '1']);
  });
});

describe('what is in the bucket already', () => {
  test.each([
    ['deleted', (s3) => s3.hide()],
    ['damaged', (s3) => s3.put('{"stagebind":1')],
  ])('a %s object is written again, and the count goes on', async (_, spoil) => {
    const { s3, publish } = await mirrorSetUp();
    await publish();
    spoil(s3);
    expect(await publish()).toMatchObject({ result: 'published', state: { version: 2, changes: [] } });
  });

  test.each([
    ['is the mirror of shop dev', (s3) => s3.put(JSON.stringify({ ...s3.state, stage: 'dev' }))],
    ['is in format 2', (s3) => s3.put('{"stagebind":2}')],
  ])('where "%s", a command refuses and the publisher writes', async (message, spoil) => {
    const { ssm, s3, publish } = await mirrorSetUp();
    await publish();
    spoil(s3);
    ssm.put(PORT, '2');
    expect((await configError(publish())).message).toContain(message);
    await publish({ caller: 'publisher' });
    expect(s3.state).toMatchObject({ stagebind: 1, stage: 'prod', listings: { [PATH]: [{}, { Value: '2' }] } });
  });

  test('an object that may not be read is replaced only if the key has changed, and no number is used twice', async () => {
    const { ssm, s3, publish } = await mirrorSetUp();
    await publish();
    ssm.put(PORT, '2');
    await publish();
    s3.before = ({ method, query }) => {
      const isUnderFirstKey = query.has('versionId') || s3.versions.length === 2;
      return method === 'GET' && !query.has('versions') && isUnderFirstKey
        ? { status: 403, code: 'AccessDenied' }
        : undefined;
    };
    const asPublisher = () => publish({ caller: 'publisher', kmsKey: s3.kmsKey });
    expect((await configError(asPublisher())).message).toContain('S3 denied access');
    s3.kmsKey = 'second-key';
    expect(await asPublisher()).toMatchObject({ result: 'published', state: { version: 3 } });
  });

  test('a command whose config is not the deployed one leaves a change to the publisher', async () => {
    const { ssm, s3, publish } = await mirrorSetUp();
    await publish();
    expect(await publish({ caller: 'publisher' })).toMatchObject({ result: 'confirmed' });
    ssm.put(PORT, '2');
    expect(await publish()).toMatchObject({ result: 'published' });
    ssm.delete(`${PATH}app/password`);
    const definitions = new Map([['app', { prefix: 'app', schema: z.object({ port: z.int() }) }]]);
    expect(await publish({ stage: { ...stageOf(), definitions } })).toMatchObject({ result: 'deferred' });
    expect(await publish({ stage: stageOf({ paths: ['/other/'] }) })).toMatchObject({ result: 'deferred' });
    expect(s3.state.listings[PATH]).toHaveLength(2);
  });

  test('a refused write names the permissions', async () => {
    const { s3, publish } = await mirrorSetUp();
    s3.before = ({ method }) => (method === 'PUT' ? { status: 403, code: 'AccessDenied' } : undefined);
    expect((await configError(publish())).message).toContain('allow s3:PutObject and kms:GenerateDataKey');
  });
});

describe('what is checked and held', () => {
  test('imports from Parameter Store are held, and secrets of Secrets Manager are not', async () => {
    const { ssm, s3, publish } = await mirrorSetUp();
    ssm.delete(PORT);
    ssm.delete(`${PATH}app/password`);
    ssm.put('/team/port', '7');
    ssm.putSecret('password', 'ROTATED');
    const entries = [
      { kind: 'path', name: '/team/port', prefix: 'app.', optional: false },
      { kind: 'secret', name: 'password', prefix: 'app.', optional: false },
    ];
    await publish({ stage: stageOf({ entries }) });
    expect(s3.state.listings).toMatchObject({ [PATH]: [], '/team/port': [{ Value: '7' }] });
    expect(s3.versions[0].body).not.toContain('ROTATED');
  });

  test('each reader is checked with its own variables, and a function with other paths is not', async () => {
    const { ssm, publish } = await mirrorSetUp();
    ssm.delete(PORT);
    const consumers = [
      { name: 'a', environment: { APP_PORT: { Ref: 'Port' } } },
      { name: 'own', environment: { STAGEBIND_SSM_PATHS: '/own' } },
    ];
    expect(await publish({ stage: stageOf({ consumers }) })).toMatchObject({ result: 'published' });
    consumers.push({ name: 'b', environment: {} });
    expect((await configError(publish({ stage: stageOf({ consumers }) }))).message).toContain('in function b');
  });

  test("without the user's own sources, a value may stay missing but may not go missing", async () => {
    const { ssm, publish } = await mirrorSetUp();
    const sources = [{ name: 'vault', load: () => Promise.reject(new Error('not from here')) }];
    const run = () => publish({ stage: stageOf({ options: { sources } }), check: withoutOwnSources });
    ssm.delete(`${PATH}app/password`);
    expect(await run()).toMatchObject({ result: 'published' });
    ssm.put(PORT, 'x');
    expect((await configError(run())).issues).toMatchObject([{ name: 'app.port', code: 'invalid' }]);
    ssm.delete(PORT);
    expect((await configError(run())).issues).toMatchObject([{ name: 'app.port', code: 'missing' }]);
  });
});

test('parameters that are imported with ?as= are mirrored, checked, and then read with no request to SSM', async () => {
  const { ssm, s3, publish } = await mirrorSetUp();
  const imports = 'aws-parameterstore:/team/port?as=app.port;/team/port;/team/name?as=NAME';
  const stage = stageOf({ entries: parseImport({ text: imports }) });
  ssm.parameters.delete(`${PATH}app/port`);
  for (const [name, text] of Object.entries({ port: 'x', 'port/below': 'b', name: 'n' }))
    ssm.put(`/team/${name}`, text);
  await expect(publish({ stage })).rejects.toThrow('is not an integer');
  ssm.put('/team/port', '7');
  await publish({ stage });
  ssm.requests.length = 0;
  const environment = await load(`stagebind.config.import: ${imports}`, { ssm: { paths: [PATH], mirror: s3.url } });
  expect([environment.resolve('${app.port} ${NAME} ${below}'), ssm.requests]).toEqual(['7 n b', []]);
});
