import { type Diagnostic, issuesOf, printable } from '../../../lib/errors/config-error.js';
import { pathsOfFunctions } from '../../deployment/place.js';
import type { MirrorBucket } from '../../mirror/bucket.js';
import { recordRollback } from '../../mirror/history/rollbacks.js';
import { SsmHistory } from '../../parameters/history/ssm-history.js';
import type { Plan } from '../../parameters/plan.js';
import { restoreRequest } from '../../parameters/request.js';
import { type ChangeFlags, changeStage } from '../change-stage.js';
import type { Context, Exit } from '../context.js';
import { openMirrorIfAny } from '../mirror-access.js';
import { publishAfterPush } from '../mirror-publishing.js';
import { say, warn } from '../output.js';
import { chooseEarlier, type Earlier } from '../rollback-choice.js';
import { contentsOf, openStagePath, type StagePath } from '../stage-path.js';

export async function rollback(
  context: Context,
  version: number | undefined,
  flags: ChangeFlags & { only?: string },
): Exit {
  const target = await openStagePath(context, 'rollback');
  const bucket = await openMirrorIfAny(context, target.stage);
  const contents = await contentsOf(target.store, { waits: true });
  const history = new SsmHistory(target.ssm, { needsSecrets: true });
  const earlier = await chooseEarlier({ ...target, contents, bucket, history }, version, flags.only);
  const { parameters, only, mirrorVersion } = earlier;
  // What it wrote before a failure would make the same command go further back.
  const again = mirrorVersion
    ? `Run \`stagebind rollback ${mirrorVersion}\` with the same flags`
    : 'Unless `stagebind history` shows the rollback, run the same command again';
  return changeStage(
    context,
    target,
    {
      request: await restoreRequest(parameters, target.readers, only),
      contents,
      warningsFor: replacedSecrets,
      // The mirror has a record of its own, so with it a role need not read SSM's history.
      describe: (name, number) => history.describeRollback(name, number).catch((error) => void issuesOf(error)),
      json: { mirror: bucket?.address.url, version: mirrorVersion },
      again,
      finish: async (plan) => Math.max(await publish(context, target, bucket, earlier), reachesFunctions(plan, target)),
    },
    flags,
  );
}

function replacedSecrets({ edits, stored }: Plan): Diagnostic[] {
  return edits.flatMap(({ name, target, winner }) => {
    const isSecret = target?.secure || (target && winner?.secret);
    // One that only moves with its item is still in use.
    const isInUse = stored.some(
      ({ id, listId = id, text, shadowed }) =>
        !shadowed && listId === (target?.listId ?? target?.id) && text === target?.text,
    );
    if (!isSecret || isInUse) return [];
    const message = `is a secret that has since been ${winner ? 'replaced' : 'deleted'}, and this rollback brings the old one back`;
    return { name, message, hints: ['it may have leaked, or no longer work'] };
  });
}

async function publish(
  context: Context,
  { wholeStage }: StagePath,
  bucket: MirrorBucket | undefined,
  earlier: Earlier,
): Exit {
  if (!bucket) return 0;
  try {
    // SSM's history is used only where it reaches back further than every version.
    await recordRollback(bucket, { to: earlier.mirrorVersion ?? 0, only: earlier.only });
  } catch (error) {
    warn(issuesOf(error));
    say('The mirror has no record of this rollback, so give the next one a number.');
  }
  return publishAfterPush(context, wholeStage, { waitsForPublisher: true });
}

function reachesFunctions({ shadowed }: Plan, { stage, readers: { path } }: StagePath): number {
  const isRead = pathsOfFunctions(stage).includes(path);
  if (isRead && shadowed.length === 0) return 0;
  const reason = isRead ? `a higher source sets ${shadowed.join(', ')}` : `none of them reads ${path}`;
  say(`SSM is rolled back, but functions will not get the result: ${printable(reason)}.`);
  return 1;
}
