import type { Context, Exit } from '../context.js';
import { openMirror, publishFromCommand } from '../mirror-access.js';
import { print, printJson } from '../output.js';

export async function publish(context: Context): Exit {
  const { stage, bucket, where } = await openMirror(context, 'publish');
  const { publication, summary } = await publishFromCommand(context, stage, bucket);
  const ok = 'state' in publication;
  if (context.flags.json) {
    const changes = publication.result === 'published' ? publication.state.changes : [];
    const details = ok ? { version: publication.state.version, changes } : { reason: publication.reason };
    printJson({ ok, ...where, result: publication.result, ...details });
  } else print(summary);
  return ok ? 0 : 1;
}
