import { expect, test } from 'vitest';
import { serviceWith } from './service.js';

const CONFIGS = {
  app: 'id: z.string(), level: z.string().default("info"), key: secret().optional()',
  queue: 'size: z.int(), url: z.string(), retries: z.int().default(1)',
};
const setUp = (worker = {}) =>
  serviceWith(CONFIGS, {
    yaml: 'app.id: ${random.uuid}',
    functions: {
      api: { stagebind: { configs: ['app'] } },
      worker: {
        environment: {
          QUEUE_SIZE: '${sls:stage}',
          QUEUE_URL: { Ref: 'Queue' },
          APP_LEVEL: '${sls:stage}',
          APP_KEY: 'MARKER',
          ...worker,
        },
      },
    },
  });
const VALID = { QUEUE_SIZE: 5 };

test('show says which values only some functions set, and that is no error', async () => {
  const { run, json } = await setUp(VALID);
  const { code, stdout } = await run('show');
  expect([
    code,
    stdout
      .replace(/".{36}"/, 'ID')
      .replace(/ +/g, ' ')
      .trim()
      .split('\n'),
  ]).toEqual([
    0,
    [
      'app.id ID application.yml:1:9',
      'app.level "info" schema default, but set by the variables of function worker',
      'queue.size - set by the variables of function worker',
      'queue.url - set at deployment for function worker',
      'queue.retries 1 schema default',
      'app.key - set by the variables of function worker',
    ],
  ]);
  expect(await json('show')).toMatchObject({
    config: { queue: { retries: 1 } },
    notes: { 'queue.size': expect.any(String) },
  });
});

test("--function takes that function's variables and only its configs", async () => {
  const { json } = await setUp(VALID);
  expect((await json('show --function worker')).config).toMatchObject({
    app: { level: 'dev', key: '[secret]' },
    queue: { size: 5, retries: 1 },
  });
  expect(Object.keys((await json('show -f api')).config)).toEqual(['app']);
  expect(await json('explain queue.size -f worker')).toMatchObject({ winner: { origin: 'variable QUEUE_SIZE' } });
  expect(await json('explain queue.size')).toMatchObject({ note: 'set by the variables of function worker' });
});

test('an invalid variable of the function, and a value that nobody sets, are still errors', async () => {
  expect((await (await setUp()).run('show -f worker')).stderr).toContain('"dev" is not an integer');
  expect((await (await setUp({ QUEUE_SIZE: undefined })).run('show')).stderr).toContain('queue.size: required');
});

test('diff compares one function, and names what it cannot compare', async () => {
  const { json, run } = await setUp(VALID);
  const { differences, uncompared } = await json('diff dev prod -f worker');
  expect([differences.map(({ name }) => name), uncompared]).toEqual([['app.id', 'app.level'], ['queue.url']]);
  expect((await run('diff dev prod')).stderr).toContain('Not compared in full: app.level');
});

test('an unknown function is a mistake in the command', async () => {
  expect(await (await setUp()).run('show -f wroker')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('are api, worker'),
  });
});

test('the error of a function that lacks a variable of another names the setting', async () => {
  const functions = { api: {}, worker: { environment: { QUEUE_SIZE: 1 } } };
  const { check } = await serviceWith({ queue: 'size: z.int()' }, { functions });
  expect((await check()).text).toMatch(/in function api.*`stagebind\.configs`/);
});
