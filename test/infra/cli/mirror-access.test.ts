import { describe, expect, test } from 'vitest';
import { mirroredProject, PASSWORD, PORT } from './mirror-project.js';

const denyWrites = (s3) => {
  s3.before = ({ method }) => (method === 'PUT' ? { status: 403, code: 'AccessDenied' } : undefined);
};

describe('push', () => {
  test('publishes once, when it has finished, and leaves its lock out', async () => {
    const { s3, push, mirrored } = await mirroredProject();
    expect((await push({ port: 2, password: 'MARKER-2' })).stderr).toContain(`Published version 2 to ${s3.url}`);
    expect([mirrored(), s3.versions.length]).toEqual([{ [PORT]: '2', [PASSWORD]: 'MARKER-2' }, 2]);
  });

  test('succeeds with a warning if it may not publish, unless --mirror asked for it', async () => {
    const { s3, push } = await mirroredProject();
    denyWrites(s3);
    expect(await push({ port: 2 })).toMatchObject({ code: 0, stderr: expect.stringContaining('allow s3:PutObject') });
    expect(await push({ port: 3 }, `--mirror ${s3.url}`)).toMatchObject({ code: 1 });
  });

  test('to another path leaves the deployed mirror with the paths that its functions need', async () => {
    const { s3, push } = await mirroredProject();
    const { code, stderr } = await push({ port: 2, password: 'other' }, '--ssm-path /other');
    expect([code, s3.versions.length]).toEqual([0, 1]);
    expect(stderr).toContain('holds /config/shop/prod/, and not /other/');
  });

  test('warns of a bucket that has no key of its own', async () => {
    const { s3, push } = await mirroredProject();
    s3.encryption = 'AES256';
    expect((await push({ port: 2 })).stderr).toContain('is not encrypted under a KMS key');
  });

  test('asks nothing about a mirror for a service that has none', async () => {
    const { s3, ssm, push } = await mirroredProject({ stagebind: { mirror: false } });
    s3.requests.length = 0;
    expect(await push({ port: 2 })).toMatchObject({ code: 0 });
    expect(s3.requests).toEqual([]);
    expect(ssm.requests.filter(({ body }) => body.includes('/mirror'))).toEqual([]);
  });
});

describe('check', () => {
  test('warns of a mirror that is behind, also when the stage is invalid', async () => {
    const { ssm, s3, run } = await mirroredProject();
    ssm.put(PORT, 'x');
    const { code, stdout } = await run('check --json');
    expect([code, JSON.parse(stdout).stages[0].warnings]).toMatchObject([1, [{ code: 'mirror-behind', name: s3.url }]]);
  });

  test('passes with a warning if it may not read the mirror', async () => {
    const { s3, run } = await mirroredProject();
    s3.before = () => ({ status: 403, code: 'AccessDenied' });
    expect(await run('check')).toMatchObject({
      code: 0,
      stderr: expect.stringContaining('the mirror was not checked'),
    });
  });

  test('says nothing of a mirror that is in step, or that has not been deployed yet', async () => {
    const { ssm, run } = await mirroredProject();
    expect((await run('check')).stdout).toBe('prod: ok\n');
    ssm.delete('/stagebind/shop/prod/mirror');
    expect((await run('check')).stdout).toBe('prod: ok\n');
  });
});

test.each([
  ['publish --offline', 2, 'cannot run with --offline'],
  ['history --mirror https://mirror/key', 2, 'Write it as s3://bucket/key'],
  ['rollback --stage dev', 1, 'stage dev has no mirror here'],
  ['publish --stage dev --mirror s3://mirror/parameters.json', 1, 'is the mirror of shop prod, not of shop dev'],
  ['rollback 1 --yes --stage dev --mirror s3://mirror/parameters.json', 1, 'is the mirror of shop prod'],
  ['rollback latest', 2, 'as `stagebind history` shows it'],
])('%s is refused', async (args, code, message) => {
  const { s3, run } = await mirroredProject();
  expect(await run(args)).toMatchObject({ code, stderr: expect.stringContaining(message) });
  expect(s3.versions).toHaveLength(1);
});

test('a write to a shared path is published with the rest of the stage', async () => {
  const { run, s3 } = await mirroredProject({ stagebind: { ssm: { paths: ['/shared', '/config/shop/prod'] } } });
  await run('set app.port=2 --yes');
  await run('set app.note=shared --yes --ssm-path /shared');
  expect(s3.state.listings).toMatchObject({
    '/shared/': [{ Value: 'shared' }],
    '/config/shop/prod/': [{}, { Value: '2' }],
  });
});
