import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, vi } from 'vitest';
import { startLocalSsm } from '../../infra/testing.js';
import { ConfigError, loadEnvironment } from '../../lib/index.js';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

export function writeFiles(dir, files) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(dir, name)), { recursive: true });
    writeFileSync(join(dir, name), content);
  }
  return dir;
}

export const temporaryFolder = () => realpathSync(mkdtempSync(join(tmpdir(), 'stagebind-test-')));

/** A folder that lasts for the current test. */
export function folder(files = {}) {
  const dir = temporaryFolder();
  onTestFinished(() => rmSync(dir, { recursive: true, force: true }));
  return writeFiles(dir, files);
}

/** `files` may be just the text of application.yml. */
export function load(files, options = {}) {
  return loadEnvironment({
    dir: folder(typeof files === 'string' ? { 'application.yml': files } : files),
    env: {},
    ...options,
  });
}

export async function bind(files, schema, options = {}) {
  return (await load(files, options)).bind('app', schema);
}

export async function configError(task) {
  const error = await (async () => (typeof task === 'function' ? task() : task))().then(
    (value) => new Error(`Expected a ConfigError, got ${JSON.stringify(value)}`),
    (thrown) => thrown,
  );
  if (!(error instanceof ConfigError)) throw error;
  expect(error.name).toBe('ConfigError');
  return error;
}

/** A local SSM that lasts for the current test, with this process aimed at it. */
export async function localSsm(options = {}) {
  const ssm = await startLocalSsm(options);
  onTestFinished(() => ssm.close());
  for (const [name, value] of Object.entries(ssm.env)) vi.stubEnv(name, value);
  return ssm;
}

/** Moves Date.now() forward, and leaves timers and sockets real. */
export function manualClock() {
  const realNow = Date.now;
  let offset = 0;
  vi.spyOn(Date, 'now').mockImplementation(() => realNow() + offset);
  return (milliseconds) => {
    offset += milliseconds;
  };
}

export function run(command, args, { cwd, env = {} } = {}) {
  return new Promise((resolve) => {
    execFile(command, args, { cwd, env: { ...process.env, ...env }, maxBuffer: 2 ** 26 }, (error, stdout, stderr) =>
      resolve({ code: error ? (error.code ?? error.signal) : 0, stdout, stderr, output: stdout + stderr }),
    ).stdin.end();
  });
}

export const node = (args, options) => run(process.execPath, args, options);

/** The built command line, in a process of its own. */
export const cliProcess = (cwd, args, env = {}) =>
  node([join(ROOT, 'dist/esm/infra/cli/main.js'), ...(typeof args === 'string' ? args.split(' ') : args)], {
    cwd,
    env,
  });

/** The parsed output of a command that must succeed. */
export async function jsonOf(pending) {
  const { code, stdout, stderr } = await pending;
  expect(code, stderr).toBe(0);
  return JSON.parse(stdout);
}

// A command bundles all that the schema imports. It cannot see through this, so zod loads once in each process.
const SHARED_ZOD = `const z = process.getBuiltinModule('node:module').createRequire(${JSON.stringify(ROOT)})('zod');`;
const ZOD = process.env.TEST_SHARES_ZOD ? SHARED_ZOD : "import * as z from 'zod';";

export const schemaModule = (body) =>
  `import { configure, dataSize, defineConfig, defineEnv, duration, list, secret } from 'stagebind';\n${ZOD}\n${body}\n`;
