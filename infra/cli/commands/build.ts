import { createHash } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ConfigError } from '../../../lib/errors/config-error.js';
import { checkStage, FILES_ONLY } from '../../check/check-stage.js';
import { buildLayer } from '../../layer/build-layer.js';
import { writeLayer, zipLayer } from '../../layer/layer-files.js';
import type { Context, Exit } from '../context.js';
import { print, printJson, warn } from '../output.js';
import { UsageError } from '../usage-error.js';

export async function build(
  context: Context,
  { out, compileCache }: { out?: string; compileCache?: string | true },
): Exit {
  if (context.flags.set)
    throw new UsageError('--set has no effect on a layer; put the value in a file, in SSM or in a variable');
  const deployment = context.deployment(undefined, true);
  const stage = await context.stage(deployment);
  const { issues, warnings } = await checkStage(stage, FILES_ONLY);
  warn(warnings.filter(({ code }) => code !== 'unread-key'));
  if (issues.length > 0) throw new ConfigError(issues, deployment.stage);

  const settings = { ...deployment.settings, compileCache: compileCache ?? deployment.settings.compileCache };
  const files = await buildLayer({ ...deployment, settings }, await context.schema(deployment), stage.manifest, warn);
  const bytes = zipLayer(files);
  const dir = out ?? join('.stagebind', deployment.stage);
  const [layer, zip] = [join(dir, 'layer'), join(dir, 'layer.zip')];
  writeLayer(files, layer);
  writeFileSync(zip, bytes);
  if (context.flags.json)
    printJson({
      stage: deployment.stage,
      zip,
      layer,
      bytes: bytes.length,
      sha256: createHash('sha256').update(bytes).digest('hex'),
    });
  else print(zip);
  return 0;
}
