import { ConfigError } from '../../../lib/errors/config-error.js';
import type { Parameter } from '../../aws/parameter-path.js';
import { refusal } from '../wanted/wanted.js';
import { type ChangingList, coverFor, type Setting, withCovers } from './list-cover.js';
import { type Order, orderSteps } from './order.js';
import { editsOf, type Step } from './step.js';
import type { Warning } from './warnings.js';

export interface Schedule {
  readonly steps: Step[];
  /** Parameters that the push stores only for as long as it runs. */
  readonly covers: string[];
  /** What a function that starts during the push could get. */
  readonly risks: Warning[];
}

const MOST_NAMES = 5;
const COVER_HINT = 'a list changes at one write only if its JSON fits in one parameter; --advanced allows 8 KB';

/** Orders the steps, and covers each list whose secrets or validity would suffer from a change in several writes. */
export async function schedule(
  own: readonly Step[],
  lists: readonly ChangingList[],
  setting: Setting,
): Promise<Schedule> {
  const { before, readers } = setting;
  const withSecrets = lists.filter(({ movesSecrets, mixesSecrets }) => movesSecrets || mixesSecrets);
  const forSecrets = await coversFor(withSecrets, setting);
  const uncoveredLists = withSecrets.filter((list) => !forSecrets.has(list));
  const risks = uncoveredLists.map(riskOfNoCover);
  const first = await orderSteps(withCovers(own, forSecrets), before, readers);

  const isUnsafe = (list: ChangingList) => list.steps.some((step) => first.unsafe.includes(step));
  const forValidity = await coversFor(
    lists.filter((list) => !withSecrets.includes(list) && isUnsafe(list)),
    setting,
  );
  const order = forValidity.size > 0 ? await orderSteps(withCovers(first.steps, forValidity), before, readers) : first;
  return {
    steps: order.steps,
    covers: [...forSecrets.values(), ...forValidity.values()].map(({ Name }) => Name),
    risks: [...risks, ...invalidInterval(order, readers.path)],
  };
}

async function coversFor(lists: readonly ChangingList[], setting: Setting): Promise<Map<ChangingList, Parameter>> {
  const covers = new Map<ChangingList, Parameter>();
  for (const list of lists) {
    const cover = await coverFor(list, setting);
    if (cover) covers.set(list, cover);
  }
  return covers;
}

/** Secrets that only SSM has are never put at risk. Those of the file come right again when the push is run again. */
function riskOfNoCover({ name, targets, movesSecrets }: ChangingList): Warning {
  if (!movesSecrets) {
    const message = 'takes several writes, between which an item may have the secret of the item that it replaces';
    return { name, message, hints: [COVER_HINT] };
  }
  const moved = targets.find(({ kept }) => kept === 'moved') ?? targets[0];
  const message = `would move with its item, but ${name} cannot be changed at one write, so a failure could lose it`;
  throw new ConfigError([
    refusal(moved, message, "write the list's secrets in the file; `pull --reveal` prints them", COVER_HINT),
  ]);
}

function invalidInterval({ unsafe }: Order, path: string): Warning[] {
  if (unsafe.length === 0) return [];
  const names = [...new Set(unsafe.flatMap(editsOf).map(({ name }) => name))];
  const more = names.length > MOST_NAMES ? ` and ${names.length - MOST_NAMES} more` : '';
  return [
    {
      name: path,
      message: 'has an invalid config between some of the writes, and no order was found that avoids it',
      hints: [
        `they change ${names.slice(0, MOST_NAMES).join(', ')}${more}`,
        'a function that starts between them fails; one that is running keeps its last valid config',
      ],
    },
  ];
}
