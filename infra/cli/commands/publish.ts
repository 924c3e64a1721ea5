import { describePublication, publishHere } from '../../mirror/publish-here.js';
import type { Context, Exit } from '../context.js';
import { openMirror, warnOfPlainBucket } from '../mirror-access.js';
import { print, printJson } from '../output.js';

export async function publish(context: Context): Exit {
  const { stage, bucket, where } = await openMirror(context, 'publish');
  const publication = await publishHere(stage, bucket, await context.ssm(stage.deployment));
  warnOfPlainBucket(publication, bucket);
  const ok = publication.result !== 'unsettled';
  if (context.flags.json) {
    const changes = publication.result === 'published' ? publication.state.changes : [];
    const details = ok ? { version: publication.state.version, changes } : { reason: publication.reason };
    printJson({ ok, ...where, result: publication.result, ...details });
  } else print(describePublication(publication, bucket.address.url));
  return ok ? 0 : 1;
}
