import type { MirrorState } from '../../../lib/remote/mirror/format.js';
import type { Stage } from '../../deployment/stage.js';
import type { MirrorBucket } from '../../mirror/bucket.js';
import { belongsTo, demandOwnState, readHistory } from '../../mirror/history/states.js';
import type { Context, Exit } from '../context.js';
import { openMirror } from '../mirror-access.js';
import { count, print, printJson, table, warn } from '../output.js';

export async function history(context: Context): Exit {
  const { stage, bucket, where } = await openMirror(context, 'history');
  const states = await publishedStates(stage, bucket);
  const { url } = bucket.address;
  if (context.flags.json) printJson({ ...where, versions: states.map(withoutValues) });
  else if (states.length === 0) print(`Nothing has been published to ${url}.`);
  else print(states.map(describe).join('\n'));
  return 0;
}

/** Newest first. */
export async function publishedStates({ deployment }: Stage, bucket: MirrorBucket): Promise<MirrorState[]> {
  const { url } = bucket.address;
  const { states, unreadable } = await readHistory(bucket);
  if (states[0]) demandOwnState(deployment, states[0], url);
  if (unreadable > 0) {
    const hints = ['a version may be damaged, or need s3:GetObjectVersion and kms:Decrypt on an earlier key'];
    warn([{ name: url, message: `${count(unreadable, 'version')} of the object could not be read`, hints }]);
  }
  return states.filter((state) => belongsTo(deployment, state));
}

function withoutValues({ version, publishedAt, confirmedAt, changes }: MirrorState): object {
  return { version, publishedAt: new Date(publishedAt), confirmedAt: new Date(confirmedAt), changes };
}

function describe({ version, publishedAt, changes }: MirrorState, index: number): string {
  const heading = `Version ${version}, published ${timeOf(publishedAt)}${index === 0 ? ' (latest)' : ''}`;
  return changes.length > 0
    ? `${heading}\n${table(changes.map(({ action, name }) => [`  ${action}`, name]))}`
    : heading;
}

export const timeOf = (time: number): string => `${new Date(time).toISOString().slice(0, 19).replace('T', ' ')} UTC`;
