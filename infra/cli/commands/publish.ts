import type { Context, Exit } from '../context.js';
import { failForLackOfMirror, openMirrorIfAny } from '../mirror-access.js';
import { publishFromCommand } from '../mirror-publishing.js';
import { print, printJson } from '../output.js';
import { openStage } from '../stage-path.js';

export async function publish(context: Context): Exit {
  const { stage, where } = await openStage(context, 'publish');
  const bucket = (await openMirrorIfAny(context, stage)) ?? failForLackOfMirror(stage.deployment);
  const { publication, summary } = await publishFromCommand(context, stage, bucket);
  const ok = 'state' in publication;
  if (context.flags.json) {
    const changes = publication.result === 'published' ? publication.state.changes : [];
    const details = ok ? { version: publication.state.version, changes } : { reason: publication.reason };
    printJson({ ok, ...where, mirror: bucket.address.url, result: publication.result, ...details });
  } else print(summary);
  return ok ? 0 : 1;
}
