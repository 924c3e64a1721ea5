import { existsSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { unzipSync } from 'fflate';
import { stringify } from 'yaml';
import { folder, jsonOf, node, ROOT, schemaModule, writeFiles } from './fixtures.js';
import { linkPackages } from './serverless.js';

export const TOOLS = join(ROOT, 'test/stacks/tools/node_modules');
export const OSLS = join(ROOT, 'node_modules/osls/bin/serverless.js');

export const schemaWith = (extra = '') =>
  schemaModule(
    `export const app = defineConfig('app', z.object({ host: z.string().default('default'), key: secret().optional(), ${extra} }));`,
  );

/** A handler for HTTP and direct invocations, given the line that imports `app`. */
export const handlerWith = (importLine) => `${importLine}
const run = async () => {
  const { key, ...rest } = await app.get();
  return { statusCode: 200, body: JSON.stringify({ ...rest, key: key?.reveal() }) };
};
${importLine.includes('require(') ? 'exports.run = run;' : 'export { run };'}`;

/** A service with the real plugins installed. `definition` is laid over its serverless.yml. */
export function service({ plugins = [], provider = {}, ...definition }, files) {
  // The links stand above the service, so that osls does not zip this checkout.
  const root = linkPackages(folder());
  for (const name of [...plugins, 'webpack'].filter((each) => existsSync(join(TOOLS, each))))
    symlinkSync(join(TOOLS, name), join(root, 'node_modules', name));
  return writeFiles(join(root, 'service'), {
    'package.json': '{ "name": "shop", "private": true, "dependencies": {}, "devDependencies": { "stagebind": "*" } }',
    'serverless.yml': stringify({
      service: 'shop',
      provider: { name: 'aws', runtime: 'nodejs22.x', region: 'us-east-1', ...provider },
      plugins: plugins.includes('stagebind/serverless') ? plugins : ['stagebind/serverless', ...plugins],
      package: { excludeDevDependencies: false },
      ...definition,
    }),
    'tsconfig.json': JSON.stringify({ compilerOptions: { paths: { 'app-config': ['./config/schema.ts'] } } }),
    'config/schema.ts': schemaWith(),
    'config/application-dev.yml': 'app.host: dev',
    'config/application-prod.yml': 'app.host: prod',
    ...files,
  });
}

/** Runs a handler from its zips, laid out as in Lambda, away from any node_modules. Gives the response's body. */
export async function invokeZips({ code, layer }, handler, env = {}) {
  const root = folder();
  const unpack = (dir, zip) => {
    const entries = Object.entries(unzipSync(typeof zip === 'string' ? readFileSync(zip) : zip));
    return writeFiles(join(root, dir), Object.fromEntries(entries.filter(([name]) => !name.endsWith('/'))));
  };
  const NODE_PATH = join(unpack('opt', layer), 'nodejs/node_modules');
  const [file, name] = handler.split('.');
  const script = `require('./${file}').${name}({}).then((result) => console.log(result.body ?? JSON.stringify(result)))`;
  const variables = { NODE_PATH, AWS_LAMBDA_FUNCTION_NAME: 'test', ...env };
  return jsonOf(node(['--eval', script], { cwd: unpack('task', code), env: variables }));
}
