import { fail } from '../../../lib/errors/config-error.js';
import type { MirrorState } from '../../../lib/remote/mirror/format.js';
import type { Listings } from '../../../lib/remote/ssm/fetch.js';
import { changesBetween, summaryOf } from '../../mirror/history/changes.js';
import { readSsmState, type SsmState } from '../../mirror/publisher/ssm-state.js';
import { HISTORY_DAYS } from '../../mirror/resources/bucket.js';
import { stagePath } from '../../parameters/reading/readers.js';
import { restoreParameters } from '../change-stage.js';
import type { Context, Exit } from '../context.js';
import { openMirror } from '../mirror-access.js';
import { say, warn } from '../output.js';
import { publishedStates, timeOf } from './history.js';

export interface RollbackFlags {
  readonly yes?: boolean;
  readonly dryRun?: boolean;
  readonly kmsKey?: string;
}

export async function rollback(context: Context, version: number | undefined, flags: RollbackFlags): Exit {
  const { stage, bucket } = await openMirror(context, 'rollback');
  const { url } = bucket.address;
  const path = stagePath(stage);
  const states = (await publishedStates(stage, bucket)).filter(({ listings }) => Object.hasOwn(listings, path));
  const now = await readSsmState(stage, (await context.ssm(stage.deployment)).liveTransport);
  const target =
    version === undefined ? previousState(states, path, now) : states.find((each) => each.version === version);
  if (!target) {
    const message = version === undefined ? `has no earlier state of ${path}` : `has no version ${version} of ${path}`;
    const hints = [
      `\`stagebind history\` lists the versions; one is kept for ${HISTORY_DAYS} days after it was replaced`,
    ];
    return fail({ code: 'option', name: url, message, hints });
  }

  if (version === undefined && !now.push) demandOwnChange(target, path, now.listings);
  say(`Rolling back to version ${target.version}, published ${timeOf(target.publishedAt)}`);
  warnOfOtherPaths(target, path, now.listings);
  return restoreParameters(context, target.listings[path] ?? [], flags, {
    json: { mirror: url, version: target.version },
    again: `stagebind rollback ${target.version}`,
  });
}

/** The newest state that is not what SSM holds. So after an edit that was never published, it is the one in use. */
function previousState(states: readonly MirrorState[], path: string, now: SsmState): MirrorState | undefined {
  // An unfinished push is what is to be undone, even if it has changed nothing yet.
  if (now.push?.path === path) return states[0];
  return states.find(({ listings }) => differingLocations(listings, now.listings).length > 0);
}

/** Going further back unasked would undo some older change, and not the one that was meant. */
function demandOwnChange({ listings, version }: MirrorState, path: string, now: Listings): void {
  const differing = differingLocations(listings, now);
  if (differing.includes(path)) return;
  const message = `is all that differs from version ${version}, and is not this stage's own path`;
  const hints = ['change it where it belongs, or give the number of an earlier version'];
  fail({ code: 'option', name: differing.join(', '), message, hints });
}

function differingLocations(before: Listings, now: Listings): string[] {
  return Object.keys(now).filter((name) => Object.hasOwn(before, name) && changesAt(name, before, now).length > 0);
}

/** As with a push, only the stage's own path is written: the others may be shared with other services. */
function warnOfOtherPaths({ listings, version }: MirrorState, path: string, now: Listings): void {
  for (const name of differingLocations(listings, now).filter((other) => other !== path)) {
    const changes = changesAt(name, listings, now);
    const message = `is not this stage's own path, so it is not rolled back`;
    warn([{ name, message, hints: [`it differs from version ${version} in ${summaryOf(changes)}`] }]);
  }
}

function changesAt(location: string, before: Listings, after: Listings) {
  return changesBetween({ [location]: before[location] ?? [] }, { [location]: after[location] ?? [] });
}
