import { ConfigError } from '../../lib/errors/config-error.js';
import type { Parameter } from '../aws/parameter-path.js';
import type { Warning } from './effect.js';
import { type ChangingList, coverFor, coverSteps } from './list-cover.js';
import { type Order, orderSteps } from './order.js';
import type { Readers } from './readers.js';
import { editsOf, type Step } from './step.js';
import { refusal } from './wanted.js';

export interface Schedule {
  readonly steps: Step[];
  /** Parameters that the push stores only for as long as it runs. */
  readonly covers: string[];
  /** What a function that starts during the push could get. */
  readonly risks: Warning[];
}

interface Setting {
  readonly before: readonly Parameter[];
  readonly after: readonly Parameter[];
  readonly readers: Readers;
  readonly advanced: boolean | undefined;
}

const MOST_NAMES = 5;
const COVER_HINT = 'a list changes at one write only if its JSON fits in one parameter; --advanced allows 8 KB';

/** Orders the steps, and covers each list whose secrets or validity would suffer from a change in several writes. */
export async function schedule(
  own: readonly Step[],
  lists: readonly ChangingList[],
  setting: Setting,
): Promise<Schedule> {
  const { before, readers, advanced } = setting;
  const covers: string[] = [];
  const risks: Warning[] = [];
  let steps = [...own];
  const cover = async (list: ChangingList): Promise<boolean> => {
    const parameter = await coverFor(list, setting, readers, advanced);
    if (!parameter) return false;
    const { put, remove } = coverSteps(list, parameter);
    steps = [put, ...steps, remove];
    covers.push(parameter.Name);
    return true;
  };

  const withSecrets = lists.filter(({ movesSecrets, mixesSecrets }) => movesSecrets || mixesSecrets);
  for (const list of withSecrets) if (!(await cover(list))) risks.push(uncovered(list));

  let order = await orderSteps(steps, before, readers);
  const isUnsafe = (list: ChangingList) =>
    !withSecrets.includes(list) && list.steps.some((step) => order.unsafe.includes(step));
  const coveredBefore = covers.length;
  for (const list of lists.filter(isUnsafe)) await cover(list);
  if (covers.length > coveredBefore) order = await orderSteps(steps, before, readers);
  return { steps: order.steps, covers, risks: [...risks, ...invalidInterval(order, readers.path)] };
}

/** Secrets that only SSM has are never put at risk. Those of the file come right again when the push is run again. */
function uncovered({ name, targets, movesSecrets }: ChangingList): Warning {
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
      message: `has an invalid config during the last ${unsafe.length} writes, and no order was found that avoids it`,
      hints: [
        `they change ${names.slice(0, MOST_NAMES).join(', ')}${more}`,
        'a function that starts between them fails; one that is running keeps its last valid config',
      ],
    },
  ];
}
