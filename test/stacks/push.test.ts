import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { PutParameterCommand, paginateGetParametersByPath, SSMClient } from '@aws-sdk/client-ssm';
import { AssumeRoleCommand, STSClient } from '@aws-sdk/client-sts';
import { afterAll, beforeAll, beforeEach, expect, test } from 'vitest';
import * as z from 'zod';
import { secret } from '../../lib/index.js';
import { environmentOf, PATH, revealed } from '../infra/parameters/support/site.js';
import { cli } from '../support/cli.js';
import { cliProcess, folder, jsonOf, ROOT, schemaModule, writeFiles } from '../support/fixtures.js';
import { startMoto } from '../support/moto.js';

const appSchema = (z, secret) =>
  z.strictObject({
    notes: z.record(z.string(), z.string()).optional(),
    vault: z.record(z.string(), secret()).optional(),
    partners: z.array(z.object({ url: z.string(), token: secret() })).optional(),
    db: z.object({ user: z.string(), host: z.string() }).optional(),
    limit: z.int().nullable().default(10),
  });

let moto;
let client;
let dir;

beforeAll(async () => {
  moto = await startMoto();
  client = new SSMClient({ endpoint: moto.endpoint });
});
afterAll(() => moto?.close());
beforeEach(async () => {
  await moto.reset();
  const schema = schemaModule(`export const app = defineConfig('app', (${appSchema})(z, secret));`);
  dir = folder({ 'serverless.yml': 'service: shop', 'config/schema.ts': schema, 'empty/.keep': '' });
});

async function listing() {
  const parameters = [];
  const input = { Path: PATH, Recursive: true, WithDecryption: true };
  for await (const page of paginateGetParametersByPath({ client }, input)) parameters.push(...page.Parameters);
  return parameters;
}

async function bound() {
  const environment = await environmentOf(await listing(), join(dir, 'empty'));
  return revealed(environment.bind('app', appSchema(z, secret)));
}

const names = async () => (await listing()).map(({ Name }) => Name.slice(PATH.length)).sort();
const put = (name, Value) => client.send(new PutParameterCommand({ Name: PATH + name, Value, Type: 'String' }));

function command(app, flags = [], file = 'values.json') {
  writeFiles(dir, { [file]: JSON.stringify({ app }) });
  return ['push', file, '--yes', ...flags];
}

async function push(app, ...flags) {
  const result = await cli(dir, command(app, flags), moto.env);
  expect(result.code, result.output).toBe(0);
  return result;
}

test('packed secrets move between documents, and a key outgrows its own', async () => {
  const c = 'c'.repeat(1700);
  await push({ vault: { a: 'a'.repeat(2400), b: 'b'.repeat(1700), c } }, '--packed');
  const next = { a: 'A'.repeat(1700), b: 'B'.repeat(3200), d: 'D'.repeat(700) };
  await push({ vault: next }, '--packed');
  expect((await bound()).vault).toEqual({ ...next, c });
  const grown = { a: 'A'.repeat(3000), c: 'C'.repeat(3000) };
  await push({ vault: grown });
  expect((await bound()).vault).toEqual({ ...next, ...grown });
});

test.each([[[]], [['--packed']]])('the items of a pulled list keep their own secrets %j', async (flags) => {
  const partners = [...'abc'].map((letter) => ({ url: `https://${letter}`, token: `token-${letter}` }));
  await push({ partners }, ...flags);
  const { app } = await jsonOf(cli(dir, 'pull --json', moto.env));
  await push({ partners: app.partners.slice(1) });
  expect((await bound()).partners).toEqual(partners.slice(1));
});

test('a String becomes a SecureString in place, with the key given and advice to rotate it', async () => {
  await put('app/vault/a', 'live');
  expect((await push({ vault: { a: 'live' } }, '--kms-key', 'alias/mine')).stderr).toContain('rotate the secret');
  expect(await listing()).toMatchObject([{ Type: 'SecureString', Value: 'live', Version: 2 }]);
});

test('JSON text and null take effect', async () => {
  await put('app/db/user', 'old');
  await put('app/db/host', 'h');
  await push({ db: '{"user":"new"}', limit: null }, '--packed');
  expect(await bound()).toEqual({ db: { user: 'new', host: 'h' }, limit: null });
});

test('three processes that push to one document at once all land', async () => {
  await push({ notes: { a: '1', b: '1', c: '1' } }, '--packed');
  const pushes = [...'abc'].map((key) =>
    cliProcess(dir, command({ notes: { [key]: '2' } }, [], `${key}.json`), moto.env),
  );
  for (const { code, output } of await Promise.all(pushes)) expect(code, output).toBe(0);
  expect((await bound()).notes).toEqual({ a: '2', b: '2', c: '2' });
  expect(await names()).toEqual(['_packed/plain-1']);
});

test.each(['SIGKILL', 'SIGTERM'])('after %s, check reports the push until it is run again', async (signal) => {
  await put('app/notes/kept', 'k');
  const notes = Object.fromEntries(Array.from({ length: 60 }, (_, n) => [`n${n}`, 'v']));
  const main = join(ROOT, 'dist/esm/infra/cli/main.js');
  const options = { cwd: dir, env: { ...process.env, ...moto.env }, stdio: ['ignore', 'ignore', 'pipe'] };
  const child = spawn(process.execPath, [main, ...command({ notes })], options);
  child.stderr.on('data', (text) => String(text).includes('] wrote') && !child.killed && child.kill(signal));
  await once(child, 'close');
  expect((await bound()).notes.kept).toBe('k');

  const check = async () => (await cli(dir, 'check --stage dev', moto.env)).stderr;
  expect(await check()).toMatch(/may hold half of a change.*begun by arn:aws:.* to change app.notes.n0, /s);
  await push({ notes });
  expect(await check()).not.toContain('warning');
  expect((await bound()).notes).toEqual({ ...notes, kept: 'k' });
  expect(await names()).toHaveLength(61);
});

test('a push runs to its end though its output is closed', async () => {
  const notes = Object.fromEntries(Array.from({ length: 20 }, (_, n) => [`n${n}`, 'v']));
  const main = join(ROOT, 'dist/esm/infra/cli/main.js');
  const child = spawn(process.execPath, [main, ...command({ notes })], {
    cwd: dir,
    env: { ...process.env, ...moto.env },
  });
  child.stdout.destroy();
  child.stderr.destroy();
  expect([(await once(child, 'exit'))[0], (await bound()).notes, (await names()).length]).toEqual([0, notes, 20]);
});

test.each(['', ' --packed'])("SSM's own history undoes one value after another%s", async (flag) => {
  const run = (args) => cli(dir, args, moto.env);
  for (const value of [20, 30, 1]) await run(`set app.limit=${value} app.vault.a=MARKER-${value} --yes${flag}`);
  const results = [];
  for (const name of ['app.limit', 'app.vault.a', 'app.limit', 'app.limit'])
    results.push((await run(`rollback --only ${name} --yes`)).code);
  expect([results, await bound()]).toEqual([[0, 0, 0, 1], { limit: 20, vault: { a: 'MARKER-30' } }]);
  const { stdout } = await run('history');
  expect([stdout.match(/a rollback/g).length, stdout.includes('MARKER')]).toEqual([3, false]);
});

test("copy reads another account with that account's profile", async () => {
  const RoleArn = 'arn:aws:iam::111122223333:role/reader';
  const sts = new STSClient({ endpoint: moto.endpoint });
  const { Credentials: keys } = await sts.send(new AssumeRoleCommand({ RoleArn, RoleSessionName: 'test' }));
  const profile = `[other]\naws_access_key_id=${keys.AccessKeyId}\naws_secret_access_key=${keys.SecretAccessKey}\naws_session_token=${keys.SessionToken}`;
  const env = {
    ...moto.env,
    AWS_SHARED_CREDENTIALS_FILE: join(writeFiles(dir, { credentials: profile }), 'credentials'),
  };
  await cli(dir, 'set app.notes.a=MARKER --secure --yes --aws-profile other', env);
  const { code, stderr } = await cli(dir, 'copy --from dev --from-aws-profile other --yes', env);
  expect([code, stderr]).toEqual([0, expect.stringContaining('account 111122223333')]);
  expect(await listing()).toMatchObject([{ Name: `${PATH}app/notes/a`, Type: 'SecureString', Value: 'MARKER' }]);
});
