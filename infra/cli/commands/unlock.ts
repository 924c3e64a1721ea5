import { fail } from '../../../lib/errors/config-error.js';
import { reportOf, reportsOf } from '../../parameters/push-report.js';
import type { ChangeFlags } from '../change-stage.js';
import type { Context, Exit } from '../context.js';
import { publishAfterPush } from '../mirror-publishing.js';
import { confirm, count, print, printJson, say, warn } from '../output.js';
import { contentsOf, openStagePath } from '../stage-path.js';

export async function unlock(context: Context, { yes, dryRun }: ChangeFlags): Exit {
  const { wholeStage, store, where } = await openStagePath(context, 'unlock');
  const { pushes } = await contentsOf(store, { waits: true });
  const running = pushes.find(({ state }) => state === 'running');
  if (running) fail({ code: 'option', ...reportOf(running), message: 'is locked by a push that is still running' });

  const reports = reportsOf(pushes, 'unlocking leaves the values as they are now');
  warn(reports);
  if (reports.length > 0 && !yes && !dryRun && !(await confirm('Accept the values as they are?'))) {
    say('Nothing was written.');
    return 1;
  }
  const cleared = dryRun ? [] : pushes.map(({ lock }) => lock.Name);
  for (const name of cleared) await store.delete(name);
  if (context.flags.json) printJson({ ...where, dryRun: dryRun === true, warnings: reports, deleted: cleared });
  else if (pushes.length === 0) print(`${store.path} has no unfinished push.`);
  else print(dryRun ? 'Dry run: nothing was written.' : `Done: ${count(cleared.length, 'lock')} deleted.`);
  return cleared.length > 0 ? publishAfterPush(context, wholeStage) : 0;
}
