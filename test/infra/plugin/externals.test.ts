// Serverless 4 needs a login, so its side is laid out here as its source has it. test/stacks runs the other bundlers.
import { expect, test } from 'vitest';
import { markExternals } from '../../../infra/plugin/externals.js';
import { Host } from '../../../infra/plugin/host.js';

function mark(service, plugins = []) {
  const aws = { getStage: () => 'dev', getRegion: () => 'us-east-1' };
  const functions = { a: { handler: 'a.run' }, b: { handler: 'b.run' } };
  const serverless = {
    service: { provider: {}, functions, ...service },
    pluginManager: { plugins },
    getProvider: () => aws,
  };
  const warned = [];
  markExternals(new Host(serverless, {}, { warning: (text) => warned.push(text) }));
  return warned;
}

test("Serverless 4's build section gets the layer's modules after its own", () => {
  const build = { esbuild: { external: ['sharp'] } };
  mark({ build });
  expect(build.esbuild).toEqual({
    external: ['sharp', 'app-config', 'stagebind'],
    exclude: ['app-config', 'stagebind'],
  });
});

test('without a build section none is added, and its plugin is told instead', async () => {
  const plugin = { _buildProperties: async () => ({ bundle: true }) };
  mark({}, [plugin]);
  expect(await plugin._buildProperties()).toMatchObject({ bundle: true, external: ['app-config', 'stagebind'] });
});

test('stagebind stays in the bundles when some function has no layer', () => {
  const build = { esbuild: {} };
  mark({ build, custom: { stagebind: { functions: ['a'], module: '@acme/config' } } });
  expect(build.esbuild.external).toEqual(['@acme/config']);
});

test.each([
  [{ plugins: ['serverless-esbuild'] }, 'serverless-esbuild'],
  [{ plugins: { modules: ['serverless-webpack'] } }, 'serverless-webpack'],
  [{ build: { esbuild: { configFile: 'esbuild.js' } } }, 'build.esbuild'],
])('a bundler that can no longer be reached draws a warning: %j', (service, name) => {
  expect(mark(service)).toEqual([expect.stringContaining(`${name}: has changed`)]);
});
