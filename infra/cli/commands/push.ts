import { basename } from 'node:path';
import type { Deployment } from '../../deployment/deployment.js';
import { isLocalEnv } from '../../deployment/local-env.js';
import { stagesToCheck } from '../../deployment/stage-names.js';
import { fileRequest, type RequestOptions } from '../../parameters/request.js';
import { type ChangeFlags, changeStage } from '../change-stage.js';
import type { Context, Exit } from '../context.js';
import { UsageError, warn } from '../output.js';

export async function push(context: Context, file: string, flags: ChangeFlags & RequestOptions): Exit {
  if (context.flags.offline) throw new UsageError('push needs SSM, so it cannot run with --offline');
  const deployment = context.deployment();
  if (isLocalEnv(deployment, file))
    throw new UsageError(
      `${file} holds one person's values, and is never pushed; copy those that the stage needs to a file of its own`,
    );
  await warnIfForOtherStage(deployment, file);
  return changeStage(context, (readers) => fileRequest(file, readers, flags), flags);
}

/** `dev.env` pushed with `--stage prod` is more likely a slip than a plan. */
async function warnIfForOtherStage(deployment: Deployment, file: string): Promise<void> {
  const words = basename(file).split(/[-._]/);
  const isNamed = (stage: string) => stage.split(/[-._]/).every((word) => words.includes(word));
  if (isNamed(deployment.stage)) return;
  // A config file that cannot be parsed is reported when the stage is loaded.
  const known = await stagesToCheck(deployment, false).catch(() => []);
  const other = known.find(isNamed);
  if (other) warn([{ name: file, message: `is named for stage ${other}, but this push is to ${deployment.stage}` }]);
}
