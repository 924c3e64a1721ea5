import { zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { inspectZips } from '../../../infra/plugin/function-zips.js';
import { Host } from '../../../infra/plugin/host.js';
import { folder } from '../../support/fixtures.js';

/** The names that are warned of, for a function whose zip has these files. */
function inspect(...names) {
  const text = Buffer.from('APP_KEY=mine');
  const serviceDir = folder({
    'config/local.env': text,
    'a.zip': zipSync(Object.fromEntries(names.map((name) => [name, text]))),
  });
  const service = { provider: {}, package: { artifact: 'a.zip' }, functions: { a: { handler: 'a.run' } } };
  return warningsFor(serviceDir, service);
}

function warningsFor(serviceDir, service) {
  const aws = { getStage: () => 'dev', getRegion: () => 'us-east-1' };
  const warned = [];
  const log = { warning: (message) => warned.push(message.split(': ')[1]) };
  inspectZips(new Host({ serviceDir, service, getProvider: () => aws }, {}, log), { ofOtherStages: ['db-prod.yml'] }, [
    ...Object.keys(service.functions),
  ]);
  return warned;
}

test.each([
  '.env',
  '.envrc',
  '.env.prod',
  'deep/prod.env',
  'config/local.env.bak',
  'config/.local.env.swp',
  'db-prod.yml',
])('%s in a zip is warned of', (name) => expect(inspect(name)).toEqual([name]));

test('templates, code and packages are not', () => {
  expect(inspect('.env.example', 'process.env.d.ts', 'node_modules/x/.env', 'db.yml')).toEqual([]);
});

test('a layer that was built into the project is warned of', () => {
  expect(inspect('build/prod/layer/nodejs/node_modules/stagebind/index.cjs')).toEqual(['build/prod/**']);
});

test.each([
  ['dist/config/local.env', "one person's values"],
  ['dist/node_modules/stagebind/index.cjs', 'served in place of the layer'],
])('%s is refused', (name, message) => {
  expect(() => inspect(name)).toThrow(message);
});

test.each([
  ["require('app-config')", 1],
  ['Symbol.for("stagebind.runtime.1")', 1],
  ['exports.run = () => {}', 0],
])('a function without the layer whose code is %s draws %i warnings', (code, count) => {
  const serviceDir = folder({ 'a.zip': zipSync({ 'src/b.js': Buffer.from(code) }) });
  const functions = { a: { handler: 'src/a.run' }, b: { handler: './src/b.run' } };
  const service = {
    provider: {},
    package: { artifact: 'a.zip' },
    functions,
    custom: { stagebind: { functions: ['a'] } },
  };
  expect(warningsFor(serviceDir, service)).toEqual(Array(count).fill('functions.b'));
});
