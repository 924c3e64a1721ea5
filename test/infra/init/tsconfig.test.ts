import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { parse } from 'jsonc-parser';
import { expect, test } from 'vitest';
import { init, shown } from './run-init.js';

const ENTRY = '"app-config": ["./config/schema.ts"]';
test.each([
  [
    '{}',
    '{\n  "compilerOptions": {\n    "paths": {\n      "app-config": [\n        "./config/schema.ts"\n      ]\n    }\n  }\n}',
  ],
  [
    '\ufeff// top\r\n{\r\n\t"compilerOptions": {\r\n\t\t"outDir":   "a//b", /* "paths": {} */\r\n\t},\r\n}',
    '\ufeff// top\r\n{\r\n\t"compilerOptions": {\r\n\t\t"paths": {\r\n\t\t\t"app-config": [\r\n\t\t\t\t"./config/schema.ts"\r\n\t\t\t]\r\n\t\t},\r\n\t\t"outDir":   "a//b", /* "paths": {} */\r\n\t},\r\n}',
  ],
  [
    '{\n    "compilerOptions": {\n        "paths": {\n            "@/*": ["./src/*"] // why\n        }\n    }\n}\n',
    '{\n    "compilerOptions": {\n        "paths": {\n            "app-config": [\n                "./config/schema.ts"\n            ],\n            "@/*": ["./src/*"] // why\n        }\n    }\n}\n',
  ],
  ['{"compilerOptions":{"paths":{"app-config":["x"]}}}', '{"compilerOptions":{"paths":{"app-config":["x"]}}}'],
])('%j gains the path, and its other lines stay as they are', async (before, after) => {
  expect((await init({ 'tsconfig.json': before })).read('tsconfig.json')).toBe(after);
});

test.each([
  '\ufeff{ "compilerOptions": { "strict": true } } // why',
  '{\n  "compilerOptions": { // why\n    "strict": true,\n  },\n}',
  '{\n  "compilerOptions": { /* why */ "strict": true, "paths": null }\n}',
])('%j gains the path on a line that has more on it, and loses no option or comment', async (before) => {
  const after = (await init({ 'tsconfig.json': before })).read('tsconfig.json');
  expect(parse(after).compilerOptions).toEqual({ strict: true, paths: { 'app-config': ['./config/schema.ts'] } });
  expect(after).toContain('why');
});

const json = JSON.stringify;
const pathsAfter = async (...args) => JSON.parse((await init(...args)).read('tsconfig.json')).compilerOptions.paths;

test('the path starts at baseUrl, also an inherited one', async () => {
  expect(
    await pathsAfter({
      'tsconfig.json': json({ extends: './etc/base' }),
      'etc/base.json': json({ compilerOptions: { baseUrl: '../src', paths: { '@/*': ['*'] } } }),
    }),
  ).toEqual({ 'app-config': ['../config/schema.ts'], '@/*': ['*'] });
});

test('inherited paths are repeated, and still lead to the same files', async () => {
  expect(
    await pathsAfter({
      'tsconfig.json': json({ extends: ['@acme/base', './etc/paths.json'] }),
      'node_modules/@acme/base/tsconfig.json': json({ compilerOptions: { paths: { old: ['./x'] } } }),
      'etc/paths.json': json({ compilerOptions: { paths: { '@/*': ['../src/*', '${configDir}/b/*'] } } }),
    }),
  ).toEqual({ 'app-config': ['./config/schema.ts'], '@/*': ['./src/*', '${configDir}/b/*'] });
});

test('in a monorepo, a new one extends the one that governed the folder', async () => {
  const files = { 'tsconfig.json': json({ compilerOptions: { paths: { lib: ['./lib'] } } }), 'shop/a.ts': '' };
  expect(JSON.parse((await init(files, '', 'shop')).read('tsconfig.json'))).toMatchObject({
    extends: '../tsconfig.json',
    compilerOptions: { paths: { 'app-config': ['./config/schema.ts'], lib: ['../lib'] } },
  });
});

test.each([
  '{ "extends": "not-installed" }',
  '{ "extends": "./tsconfig.json" }',
  '{ "a": ',
  '',
  '[]',
  '{ "compilerOptions": null }',
  '{ "compilerOptions": {}, "compilerOptions": {} }',
])('%j is left alone, and the user is told what to add', async (text) => {
  const { read, todo } = await init({ 'tsconfig.json': text });
  expect([read('tsconfig.json'), todo]).toEqual([text, [`Add ${ENTRY} to compilerOptions.paths in tsconfig.json.`]]);
});

test('a new schema goes inside rootDir, and every command finds it there', async () => {
  const { dir, created } = await init({ 'tsconfig.json': json({ compilerOptions: { rootDir: 'src' } }) });
  expect(created).toContain('src/app-config.ts');
  expect((await shown(dir)).logLevel).toBe('debug');
});

test('a tsconfig that refers to other projects leaves a step for the user', async () => {
  const { todo } = await init({ 'tsconfig.json': json({ files: [], references: [{ path: './api' }] }) });
  expect(todo).toEqual([expect.stringContaining('Map app-config in each')]);
});

test('JavaScript that needs sloppy mode is bundled as before', async () => {
  const { dir } = await init({ 'serverless.yml': 'service: shop', 'handler.js': 'undeclared = 1; exports.a = 1;' });
  const { outputFiles } = buildSync({
    entryPoints: [join(dir, 'handler.js')],
    bundle: true,
    format: 'cjs',
    write: false,
  });
  expect(outputFiles[0].text).not.toContain('use strict');
});

test('a compiler that has options of its own for a project with no tsconfig.json keeps them', async () => {
  const { created, todo } = await init({
    'package.json': json({ name: 'shop', devDependencies: { 'serverless-plugin-typescript': '*' } }),
  });
  expect([created.includes('tsconfig.json'), todo]).toEqual([false, [expect.stringContaining('in a tsconfig.json')]]);
});

test.each([
  [{}, 'src/app-config.ts'],
  [{ include: ['src'] }, 'config/schema.ts'],
])("with %j and no rootDir, the schema goes to %s, so that tsc's output does not move", async (rest, schema) => {
  const files = {
    'tsconfig.json': json({ compilerOptions: { outDir: 'dist' }, ...rest }),
    'src/a/b.ts': '',
    'src/c.ts': '',
    'test/d.ts': '',
  };
  expect((await init(files)).created).toContain(schema);
});

test('a config/schema.js of another kind is not taken for the schema', async () => {
  const { dir, created } = await init({ 'config/schema.js': 'exports.typeDefs = "";' });
  expect([created.includes('config/app-config.ts'), (await shown(dir)).logLevel]).toEqual([true, 'debug']);
});
