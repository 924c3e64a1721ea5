// A release of the framework that differs from today's is played by a small package. test/e2e has the real one.
import { expect, test } from 'vitest';
import { configError } from '../../support/fixtures.js';
import { find } from './find.js';

const SERVICE = { service: 'printed', provider: { name: 'aws' } };
const NEEDS_PRINT = { 'serverless.yml': 'service: ${plugin:name}' };
const SCRIPT = { 'serverless.js': "module.exports = { service: 'exported' };" };

const indented = (value) => JSON.stringify(value, null, 2);

const framework = (output, name = 'osls') => ({
  [`node_modules/${name}/package.json`]: JSON.stringify({ name, version: '5.0.0', bin: { serverless: 'bin.js' } }),
  [`node_modules/${name}/bin.js`]: `console.log(${JSON.stringify(output)});`,
});

test('the service is found among the text and the JSON that plugins print', () => {
  const output = ['loading', indented({ before: 1 }), indented(SERVICE), indented({ after: 1 }), 'done'].join('\n');
  expect(find({ ...NEEDS_PRINT, ...framework(output) }).service).toBe('printed');
});

test.each([
  ['is YAML', 'service: printed', 0],
  ['is wrapped in another object', indented({ configuration: SERVICE }), 0],
  ['is not valid JSON', '{\n  service: printed\n}', 0],
  ['has two services', `${indented(SERVICE)}\n${indented(SERVICE)}`, 2],
])('output of `print` that %s is an error', async (_, output, count) => {
  const { message } = await configError(() => find({ ...NEEDS_PRINT, ...framework(output) }));
  expect(message).toContain(`expected one service in the output of \`osls print --format json\`, but found ${count}`);
});

test('an error report in another layout is shown from its start', async () => {
  const bin = { 'node_modules/osls/bin.js': "console.error('No such source: plugin'); process.exit(1);" };
  const { message } = await configError(() => find({ ...NEEDS_PRINT, ...framework(''), ...bin }));
  expect(message).toContain('No such source: plugin');
});

test.each([
  ['is gone', undefined],
  ['is no longer a function', 'exports.read = async (file) => require(file);'],
  ['gives something else', 'module.exports = async () => ({ configuration: {} });'],
])("if the framework's reader %s, a script is read with `print`, after a warning", (_, source) => {
  const reader = source && { 'node_modules/osls/lib/configuration/read.js': source };
  expect(find({ ...SCRIPT, ...framework(indented(SERVICE)), ...reader })).toMatchObject({
    service: 'printed',
    warnings: [expect.stringContaining('lib/configuration/read.js gave no service')],
  });
});

test('Serverless 4 is known to have no reader, and gets no warning', () => {
  expect(find({ ...SCRIPT, ...framework(indented(SERVICE), 'serverless') })).toMatchObject({
    service: 'printed',
    warnings: [],
  });
});
