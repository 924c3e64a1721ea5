import type { Diagnostic } from '../../lib/errors/config-error.js';
import { modifiedAt } from '../../lib/remote/ssm/fetch.js';
import type { Push } from '../../lib/remote/ssm/lock.js';

const MOST_NAMES = 20;

const ADVICE = 'run it again, roll it back, or push the old values; `stagebind unlock` accepts the values as they are';

const MESSAGES = {
  running: 'may hold half of a change, because a push is running or has just been killed',
  stopped: 'may hold half of a change, because a push stopped part-way',
  abandoned: 'is as it was before a push that stopped, and whose values were not stored',
  finished: 'has the lock of a push that has finished',
};

export const timeOf = (time: number): string => `${new Date(time).toISOString().slice(0, 19).replace('T', ' ')} UTC`;

/** Who began an unfinished push, when, and to change what. */
export function reportOf({ path, lock, record, state }: Push, advice = ADVICE): Diagnostic {
  const {
    user = 'someone',
    host = 'an unknown host',
    startedAt = modifiedAt(lock),
    names = [],
    moreNames = 0,
  } = record;
  const unnamed = Math.max(0, names.length - MOST_NAMES) + moreNames;
  const listed = names.slice(0, MOST_NAMES).join(', ') + (unnamed > 0 ? ` and ${unnamed} more` : '');
  const hints = [
    `begun by ${user} on ${host} at ${timeOf(startedAt)}${listed && `, to change ${listed}`}`,
    ...(state === 'running' ? [] : [advice]),
  ];
  return { name: path, message: MESSAGES[state], hints };
}

/** A report of each push that has not finished. */
export const reportsOf = (pushes: readonly Push[], advice?: string): Diagnostic[] =>
  pushes.filter(({ state }) => state !== 'finished').map((push) => reportOf(push, advice));
