import { createHash } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ConfigError } from '../../../lib/errors/config-error.js';
import { LAMBDA_PRELOAD_OPTION, needsPreload } from '../../../lib/runtime/preload.js';
import { moduleName } from '../../deployment/deployment.js';
import { plainPolicy } from '../../deployment/grants.js';
import { preloadOptionFor } from '../../deployment/preload.js';
import { writeBesideApp } from '../../layer/beside-app.js';
import { writeLayer, zipLayer } from '../../layer/layer-files.js';
import type { Context, Exit } from '../context.js';
import { print, printJson, say, UsageError, warn } from '../output.js';

interface BuildOptions {
  readonly out?: string;
  readonly beside?: string;
  readonly account?: string;
  readonly compileCache?: string | true;
}

export async function build(context: Context, { out, beside, account, compileCache }: BuildOptions): Exit {
  if (account !== undefined && !/^\d{12}$/.test(account)) throw new UsageError('--account takes twelve digits');
  if (context.flags.set)
    throw new UsageError('--set has no effect on a layer; put the value in a file, in SSM or in a variable');
  const found = context.deployment(undefined, true);
  const settings = { ...found.settings, compileCache: compileCache ?? found.settings.compileCache };
  const deployment = { ...found, settings };
  const { stage, layer: files, issues, warnings } = await context.prepare(deployment);
  warn(warnings.filter(({ code }) => code !== 'unread-key'));
  if (issues.length > 0) throw new ConfigError(issues, deployment.stage);

  const policy = plainPolicy(stage, account);
  warn(policy.warnings);
  if (settings.mirror)
    warn([{ name: 'mirror', message: 'is deployed only by the plugin and the CDK construct; this layer reads SSM' }]);

  const bytes = zipLayer(files);
  const dir = out ?? join('.stagebind', deployment.stage);
  const paths = { zip: join(dir, 'layer.zip'), layer: join(dir, 'layer'), policy: join(dir, 'policy.json') };
  writeLayer(files, paths.layer);
  writeFileSync(paths.zip, bytes);
  writeFileSync(paths.policy, `${JSON.stringify(policy.document, null, 2)}\n`);
  const modules =
    beside === undefined ? undefined : writeBesideApp(files, stage.manifest, moduleName(deployment), beside);

  const hash = createHash('sha256').update(bytes).digest();
  const facts = { bytes: bytes.length, sha256: hash.toString('hex'), sha256Base64: hash.toString('base64') };
  const option = modules === undefined ? LAMBDA_PRELOAD_OPTION : preloadOptionFor(modules);
  const nodeOptions = needsPreload(stage.manifest.preload) ? option : undefined;
  if (context.flags.json) printJson({ stage: deployment.stage, ...paths, modules, nodeOptions, ...facts });
  else print(modules ?? paths.zip);
  if (nodeOptions && !context.flags.json) say(`This stage is preloaded, so NODE_OPTIONS must hold ${nodeOptions}`);
  return 0;
}
