import { fileRequest, type RequestOptions } from '../../parameters/request.js';
import { type ChangeFlags, changeStage } from '../change-stage.js';
import type { Context, Exit } from '../context.js';
import { UsageError } from '../usage-error.js';

export async function push(context: Context, file: string, flags: ChangeFlags & RequestOptions): Exit {
  if (context.flags.offline) throw new UsageError('push needs SSM, so it cannot run with --offline');
  return changeStage(context, (readers) => fileRequest(file, readers, flags), flags);
}
