// `npm start`: builds the layer, seeds a local SSM, and invokes both functions, each in a process of its own.
import { execFile } from 'node:child_process';
import { copyFileSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs, promisify } from 'node:util';
import { PutParameterCommand, SSMClient } from '@aws-sdk/client-ssm';
import { table } from '../dist/esm/infra/cli/output.js';
import { startLocalSsm } from '../dist/esm/infra/testing.js';
import { childName, relaxed } from '../dist/esm/lib/names/property-name.js';

process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';

const root = fileURLToPath(new URL('..', import.meta.url));
const node = async (args, options) => (await promisify(execFile)(process.execPath, args, options)).stdout;
const INVOKE =
  'require(process.argv[1]).handler(JSON.parse(process.argv[2])).then((r) => console.log(JSON.stringify(r)))';

async function seed(ssm, stage) {
  const credentials = { accessKeyId: ssm.env.AWS_ACCESS_KEY_ID, secretAccessKey: ssm.env.AWS_SECRET_ACCESS_KEY };
  const client = new SSMClient({ endpoint: ssm.endpoint, region: ssm.env.AWS_REGION, credentials });
  const parameters = [
    ['database/password', crypto.randomUUID(), 'SecureString'],
    ['database/user', `shop_${stage}`, 'String'],
    ['shop/features/free-returns', 'true', 'String'],
  ];
  for (const [name, Value, Type] of parameters) {
    await client.send(new PutParameterCommand({ Name: `/config/shop/${stage}/app/${name}`, Value, Type }));
  }
}

function flatten(value, name) {
  if (typeof value !== 'object' || value === null) return [[relaxed(name), value]];
  return Object.entries(value).flatMap(([key, member]) =>
    flatten(member, childName(name, Array.isArray(value) ? Number(key) : key)),
  );
}

async function demo(stage, ssm, work) {
  await node([join(root, 'dist/esm/infra/cli/main.js'), 'build', '--stage', stage, '--out', work], { cwd: root });
  await seed(ssm, stage);
  // Outside the checkout and with no other variables, the layer is all that a function has.
  const env = { ...ssm.env, NODE_PATH: join(work, 'layer/nodejs/node_modules'), APP_SHOP_CURRENCY: 'GBP' };
  const invoke = async (name, event) => {
    copyFileSync(join(root, 'dist/functions', `${name}.cjs`), join(work, `${name}.cjs`));
    return JSON.parse(await node(['-e', INVOKE, `./${name}.cjs`, JSON.stringify(event)], { cwd: work, env }));
  };

  const { version, config, origins } = await invoke('config', { explain: true });
  const values = new Map(flatten(config, 'app'));
  console.log(`\nThe config function, in stage ${stage} (version ${version}):\n`);
  console.log(
    table(
      Object.entries(origins).map(([name, origin]) => [`  ${name}`, String(values.get(relaxed(name))), origin]),
      true,
    ),
  );
  console.log('\nThe checkout function, which imports app-config from the layer:\n');
  console.log(JSON.stringify(await invoke('checkout', {}), null, 2).replace(/^/gm, '  '));
}

const ssm = await startLocalSsm();
const work = mkdtempSync(join(tmpdir(), 'stagebind-demo-'));
try {
  await demo(parseArgs({ options: { stage: { type: 'string', default: 'dev' } } }).values.stage, ssm, work);
} catch (error) {
  console.error(error.stderr || error.message);
  process.exitCode = 1;
} finally {
  await ssm.close();
  rmSync(work, { recursive: true });
}
