import { expect, test } from 'vitest';
import { localSources } from '../../../lib/environment/local-sources.js';
import { isImport } from '../../../lib/files/file-set.js';
import { functionImports, unsetIssues } from '../../../lib/files/function-imports.js';
import { loadFiles } from '../../../lib/files/load-files.js';
import { configError, folder, load, localSsm } from '../../support/fixtures.js';

/** What a function with `env` makes of imports that were built with `built`. */
async function importsOf(imports, env, { built = {}, yaml = '', ...options } = {}) {
  const dir = folder({ 'application.yml': `stagebind.config.import: ${JSON.stringify(imports)}\n${yaml}` });
  const files = await loadFiles({ dir, profiles: ['prod'], ...localSources({ env: built }) });
  const result = functionImports(JSON.parse(JSON.stringify(files)), localSources({ env, ...options }).above);
  const loaded = result.entries.filter(isImport);
  return { ...result, loaded, names: loaded.map(({ name }) => name).reverse() };
}

test.each([
  ['aws-secretsmanager:${A}?prefix=db.', { A: 'x' }, {}, ['x']],
  ['aws-secretsmanager:${stage}/${A}-${B}', { A: 'x', B: 'y' }, {}, ['prod/x-y']],
  ['aws-secretsmanager:${A:fallback}', {}, {}, ['fallback']],
  ['aws-secretsmanager:${A:fallback}', { A: 'x' }, {}, ['x']],
  ['aws-secretsmanager:${A}', { A: 'own' }, { built: { A: 'shared' } }, ['own']],
  ['aws-secretsmanager:${A}', {}, { yaml: 'A: file' }, ['file']],
  ['aws-secretsmanager:${A}', { SHOP_A: 'x' }, { envPrefix: 'SHOP' }, ['x']],
  ['aws-secretsmanager:${A}?prefix=a.;${B}?prefix=b.', { A: 'x', B: 'y' }, {}, ['x', 'y']],
  ['aws-parameterstore:${A}/, optional:aws-secretsmanager:${B}', { A: '/x' }, {}, ['/x/']],
  [['optional:${NONE}.yml', 'aws-secretsmanager:${A}'], { A: 'x' }, {}, ['x']],
  ['aws-secretsmanager:${A}', {}, { built: { A: 'x;y' } }, ['x', 'y']],
  ['optional:aws-secretsmanager:${A}', { A: '' }, {}, []],
  ['optional:aws-secretsmanager:${A:}', {}, {}, []],
  ['aws-secretsmanager:db${A:}', {}, {}, ['db']],
])('%j with the variables %j and %j loads %j', async (imports, env, options, names) => {
  const result = await importsOf(imports, env, options);
  expect([result.names, unsetIssues(result)]).toEqual([names, []]);
});

test("a name is the function's own only if it differs from the one that was built", async () => {
  const isOwn = async (A) =>
    (await importsOf('aws-secretsmanager:${A}', { A }, { built: { A: 'x' } })).loaded[0].isFunctionsOwn;
  expect([await isOwn('x'), await isOwn('y')]).toEqual([false, true]);
});

test('an option takes its variable from the build', async () => {
  const { loaded } = await importsOf(
    'aws-secretsmanager:${A}?prefix=${P}',
    { A: 'x', P: 'b.' },
    { built: { P: 'a.' } },
  );
  expect(loaded).toMatchObject([{ name: 'x', prefix: 'a.' }]);
});

test.each(['x?prefix=evil.', 'x;y', 'MARKER password', '${B}'])(
  'a variable that holds %j is refused, and not quoted',
  async (A) => {
    const { message } = await configError(importsOf('aws-secretsmanager:${A}', { A }));
    expect(message).toContain('${A}: is not the name of a secret');
    expect(message).not.toContain(A);
  },
);

test('a required import whose variable is unset fails the load', async () => {
  await localSsm();
  const { issues } = await configError(load('stagebind.config.import: aws-secretsmanager:${A}', { ssm: {} }));
  expect(issues).toMatchObject([{ code: 'placeholder', message: expect.stringContaining('${A} is not set') }]);
});

test.each([
  ['prod/db', 'GetParameters'],
  ['rds!db-1', 'GetSecretValue'],
  ['a@b+c=d', 'GetSecretValue'],
])('the secret %s is read with %s', async (name, action) => {
  const ssm = await localSsm();
  ssm.putSecret(name, '{"a": "1"}');
  const environment = await load(`stagebind.config.import: "aws-secretsmanager:${name}"`, { ssm: {} });
  expect([environment.get('a'), ssm.requests.map((request) => request.action)]).toEqual(['1', [action]]);
  if (action === 'GetSecretValue') expect(ssm.requests[0].input.VersionStage).toBe('AWSCURRENT');
});
