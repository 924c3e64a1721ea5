import { ConfigError, type Diagnostic } from '../../../lib/errors/config-error.js';
import type { Parameter } from '../../aws/parameter-path.js';
import type { Readers } from '../reading/readers.js';
import { issueFor } from '../wanted/wanted.js';
import { type ChangingList, interimListFor, type PathChange, withInterimLists } from './interim-list.js';
import { editsOf, type Step, stateAfter } from './steps.js';

export interface Schedule {
  readonly steps: Step[];
  /** The names of the interim lists, which the push stores only for as long as it runs. */
  readonly interimLists: string[];
  /** What a function that starts during the push could get. */
  readonly risks: Diagnostic[];
}

const MOST_NAMES = 5;
const INTERIM_LIST_HINT = 'a list changes at one write only if its JSON fits in one parameter; --advanced allows 8 KB';

/** Orders the steps. A list gets an interim list if changing it item by item would endanger its secrets or validity. */
export async function schedule(
  own: readonly Step[],
  lists: readonly ChangingList[],
  change: PathChange,
): Promise<Schedule> {
  const { before, readers } = change;
  const withSecrets = lists.filter(({ movesSecrets, mixesSecrets }) => movesSecrets || mixesSecrets);
  const forSecrets = await interimListsFor(withSecrets, change);
  const unprotected = withSecrets.filter((list) => !forSecrets.has(list));
  const risks = unprotected.map(riskWithoutInterimList);
  const first = await orderSteps(withInterimLists(own, forSecrets), before, readers);

  const isUnsafe = (list: ChangingList) => list.steps.some((step) => first.unsafe.includes(step));
  const forValidity = await interimListsFor(
    lists.filter((list) => !withSecrets.includes(list) && isUnsafe(list)),
    change,
  );
  const order =
    forValidity.size > 0 ? await orderSteps(withInterimLists(first.steps, forValidity), before, readers) : first;
  return {
    steps: order.steps,
    interimLists: [...forSecrets.values(), ...forValidity.values()].map(({ Name }) => Name),
    risks: [...risks, ...invalidInterval(order, readers.path)],
  };
}

async function interimListsFor(
  lists: readonly ChangingList[],
  change: PathChange,
): Promise<Map<ChangingList, Parameter>> {
  const interimLists = new Map<ChangingList, Parameter>();
  for (const list of lists) {
    const interim = await interimListFor(list, change);
    if (interim) interimLists.set(list, interim);
  }
  return interimLists;
}

/**
 * Throws if a stopped push could lose a secret that only SSM has. If the file has the secrets, running the push again
 * puts them right, so a warning is enough.
 */
function riskWithoutInterimList({ name, targets, movesSecrets }: ChangingList): Diagnostic {
  if (!movesSecrets) {
    const message = 'takes several writes, between which an item may have the secret of the item that it replaces';
    return { name, message, hints: [INTERIM_LIST_HINT] };
  }
  const moved = targets.find(({ kept }) => kept === 'moved') ?? targets[0];
  const message = `would move with its item, but ${name} cannot be changed at one write, so a failure could lose it`;
  throw new ConfigError([
    issueFor(moved, message, "write the list's secrets in the file; `pull --reveal` prints them", INTERIM_LIST_HINT),
  ]);
}

function invalidInterval({ unsafe }: Order, path: string): Diagnostic[] {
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

interface Order {
  readonly steps: Step[];
  /** The steps between which a config that was valid is not. Empty if a safe order was found. */
  readonly unsafe: Step[];
}

interface Attempt {
  readonly taken: Step[];
  readonly stuck: Step[];
}

/** Whether the config is valid once these steps are taken. */
type Check = (taken: readonly Step[]) => Promise<boolean>;

// Trying every order of n steps takes up to 2^n checks.
const MOST_TO_TRY_ALL = 10;
const RETRIES = 3;

/** Orders the steps so that every config that binds before the push also binds after each of them. */
async function orderSteps(steps: readonly Step[], before: readonly Parameter[], readers: Readers): Promise<Order> {
  const wasValid = await readers.validity(before);
  const staysValid: Check = async (taken) => {
    if (taken.length === steps.length || !wasValid.includes(true)) return true;
    if (onlyPacks(taken.at(-1))) return true;
    const isValid = await readers.validity(stateAfter(before, taken));
    return isValid.every((valid, index) => valid || !wasValid[index]);
  };
  return findOrder(steps, staysValid);
}

/** Moving a value into a document changes nothing for a reader, and a large stage has many such steps. */
function onlyPacks(step: Step | undefined): boolean {
  const edits = step ? editsOf(step) : [];
  return edits.length > 0 && edits.every(({ action }) => action === 'pack');
}

export async function findOrder(steps: readonly Step[], staysValid: Check): Promise<Order> {
  const first = await takeWhatIsSafe(steps, staysValid);
  const best = await retryStuckFirst(first, staysValid);
  if (best.stuck.length === 0) return { steps: best.taken, unsafe: [] };
  const found = steps.length <= MOST_TO_TRY_ALL ? await tryAll(steps, staysValid, [], new Set()) : undefined;
  return found ? { steps: found, unsafe: [] } : leastHarmful(steps, first);
}

/** A step that was harmless by itself may have blocked those that are stuck, so they get the first turn. */
async function retryStuckFirst(attempt: Attempt, staysValid: Check, retries = RETRIES): Promise<Attempt> {
  if (attempt.stuck.length === 0 || retries === 0) return attempt;
  const next = await takeWhatIsSafe([...attempt.stuck, ...attempt.taken], staysValid);
  const hasHelped = attempt.stuck.some((step) => !next.stuck.includes(step));
  return hasHelped ? retryStuckFirst(next, staysValid, retries - 1) : attempt;
}

/** The safe puts go first, so that the config is invalid only briefly. The rest follow in their usual order. */
async function leastHarmful(steps: readonly Step[], { taken, stuck }: Attempt): Promise<Order> {
  const firstDelete = taken.findIndex(({ put }) => !put);
  const early = firstDelete < 0 ? taken : taken.slice(0, firstDelete);
  const forced = await takeWhatIsSafe(steps, async () => true, early);
  return { steps: forced.taken, unsafe: stuck };
}

const isReady = ({ after }: Step, taken: ReadonlySet<Step>) => [...after].every((earlier) => taken.has(earlier));

/** Takes steps that are ready and safe until no more are. Deletes get a turn only when no put can be taken. */
async function takeWhatIsSafe(
  steps: readonly Step[],
  staysValid: Check,
  takenAlready: readonly Step[] = [],
): Promise<Attempt> {
  const taken = new Set(takenAlready);
  const takesAnyOf = async (candidates: readonly Step[]) => {
    const before = taken.size;
    for (const step of candidates)
      if (!taken.has(step) && isReady(step, taken) && (await staysValid([...taken, step]))) taken.add(step);
    return taken.size > before;
  };
  const puts = steps.filter(({ put }) => put);
  const deletes = steps.filter(({ put }) => !put);
  let isMoving = true;
  while (isMoving) isMoving = (await takesAnyOf(puts)) || (await takesAnyOf(deletes));
  return { taken: [...taken], stuck: steps.filter((step) => !taken.has(step)) };
}

async function tryAll(
  steps: readonly Step[],
  staysValid: Check,
  taken: readonly Step[],
  tried: Set<string>,
): Promise<Step[] | undefined> {
  if (taken.length === steps.length) return [...taken];
  for (const step of steps.filter((each) => !taken.includes(each) && isReady(each, new Set(taken)))) {
    const next = [...taken, step];
    // The same steps in another order lead to the same state.
    const state = steps.map((each) => Number(next.includes(each))).join('');
    if (tried.has(state)) continue;
    tried.add(state);
    const found = (await staysValid(next)) ? await tryAll(steps, staysValid, next, tried) : undefined;
    if (found) return found;
  }
  return undefined;
}
