import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cli } from '../support/cli.js';
import { cliProcess, folder } from '../support/fixtures.js';

/** `top` is line 5 of the schema, and `field` is on line 6. */
async function build(top, field = 'z.string()', files = {}, flags = []) {
  const dir = folder({
    'config/schema.ts': `import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { defineConfig } from 'stagebind';
import { z } from 'zod/v4';
${top}
export const app = defineConfig('app', z.object({ name: ${field} }));`,
    'config/application.yml': 'app.name: a',
    'config/names.json': '["a"]',
    ...files,
  });
  const result = await cli(dir, ['build', '--service', 'shop', ...flags]);
  return { ...result, dir, wrote: existsSync(join(dir, '.stagebind')) };
}

const failure = (...texts) => ({ code: 1, wrote: false, stderr: expect.stringMatching(texts.join('[^]*')) });

test.each([
  "__dirname + '/names.json'",
  "new URL('names.json', import.meta.url)",
  "import.meta.dirname + '/names.json'",
])('a file read by %s fails the build, with the line and what to do', async (path) => {
  expect(await build(`readFileSync(${path});`)).toMatchObject(
    failure('does not load from the layer: ENOENT', '/opt/nodejs/', 'at config/schema.ts:5:', '`import` the data'),
  );
});

test('the same holds with a compile cache', async () => {
  expect(await build("readFileSync(__dirname + '/names.json');", undefined, {}, ['--compile-cache'])).toMatchObject(
    failure('at config/schema.ts:5:'),
  );
});

test('a file that a refinement reads fails the build', async () => {
  const field = "z.string().refine((name) => readFileSync(__dirname + '/names.json', 'utf8').includes(name))";
  expect(await build('', field)).toMatchObject(
    failure('does not bind app.name from the layer', 'at config/schema.ts:6:'),
  );
});

test('a read that hides its failure draws a warning', async () => {
  expect(await build("export const has = existsSync(__dirname + '/names.json');")).toMatchObject({
    code: 0,
    stderr: expect.stringMatching(/warning:.*asks for its own path.*\n +at config\/schema.ts:5:31/),
  });
});

test('imported data builds without a word', async () => {
  expect(await build("import names from './names.json';", 'z.enum(names)')).toMatchObject({ code: 0, stderr: '' });
});

test('a module that is found at run time in the project fails the build', async () => {
  const files = { 'node_modules/late/index.js': '' };
  expect(await build("createRequire(import.meta.url)('late');", undefined, files)).toMatchObject(
    failure("Cannot find module 'late'\n", 'at config/schema.ts:5:', 'use them in the function'),
  );
});

test('a native addon fails the build at the line that imports its package', async () => {
  const files = {
    'node_modules/fast/index.js': "module.exports = require('./fast.node');",
    'node_modules/fast/fast.node': '',
  };
  expect(await build("import 'fast';", undefined, files)).toMatchObject(
    failure('fast.node is a native addon', 'at config/schema.ts:5:', 'node_modules/fast/', 'use them in the function'),
  );
});

test('a package that can do without its addon builds', async () => {
  const files = {
    'node_modules/fast/index.js': "try { require('./fast.node'); } catch {}",
    'node_modules/fast/fast.node': '',
  };
  expect(await build("import 'fast';", undefined, files)).toMatchObject({ code: 0, stderr: '' });
});

test.each([
  'z.string().refine(async () => true)',
  "z.string().refine(() => Promise.reject(new Error('MARKER')))",
  "z.string().superRefine(async () => { throw new Error('MARKER'); })",
  'z.union([z.string().transform(() => Promise.resolve(1)), z.string()])',
])('%s fails the build and the check, as a ConfigError', async (field) => {
  const { dir, ...result } = await build('', field);
  expect(result).toMatchObject(failure('ConfigError', 'app.name: .*cannot be async'));
  const { code, output } = await cliProcess(dir, 'check --stage dev --offline');
  expect([code, output]).toEqual([1, expect.stringMatching(/app.name: .*cannot be async/)]);
  expect(output).not.toContain('MARKER');
});

test('a zod type that stagebind does not know draws a warning', async () => {
  const top = "const future = z.string(); Object.assign(future._zod.def, { type: 'future' });";
  expect(await build(top, 'future')).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('app.name: has the zod type "future"'),
  });
});

test.each([
  ['export const strict = process.env.STRICT;', /reads process.env.*\n +at config\/schema.ts:5:/],
  ["import { env } from 'node:process'; export const { STRICT } = env;", /reads process.env/],
  ["export const names = readFileSync('config/names.json');", /uses the file system.*\n +at config\/schema.ts:1:/],
  ["import 'dotenv/config';", /loads dotenv/],
  ["try { require(['la', 'te'].join('')); } catch {}", /requires late as it runs/],
  ["export const more = { db: defineConfig('db', z.object({})) };", /db: is not checked/],
])('%s draws a warning from check and from build', async (top, warning) => {
  const files = { 'node_modules/late/index.js': '', 'node_modules/dotenv/config.js': 'globalThis.hasDotenv = true;' };
  const { dir, ...built } = await build(top, undefined, files);
  const warned = { code: 0, stderr: expect.stringMatching(warning) };
  expect(built).toMatchObject(warned);
  expect(await cli(dir, 'check --stage dev --offline')).toMatchObject(warned);
});
