// A list with secrets may take several writes to change, between which one item could have another's secret. So a push
// first stores an interim list: the whole new list as one text under the list's own name, which wins over the items.
// It then rewrites the items, and deletes the interim list.
import { isDeepStrictEqual } from 'node:util';
import { groupBy } from '../../../lib/collections/groups.js';
import { ConfigError, type Diagnostic } from '../../../lib/errors/config-error.js';
import { elementsOf, writtenName } from '../../../lib/names/property-name.js';
import { storableJson } from '../../../lib/remote/ssm/packed.js';
import type { Parameter } from '../../aws/parameter-path.js';
import { nestedDocument } from '../nested-document.js';
import { isInList, isItemIndex, listPathOf } from '../reading/address.js';
import type { Readers } from '../reading/readers.js';
import { effectiveValues, storedValues } from '../reading/stored.js';
import { mostBytesFor, whyInvalidName, whyInvalidValue } from '../rules.js';
import { issueFor } from '../wanted/wanted.js';
import type { Edit } from './edits.js';
import { deleteStep, putStep, type Step } from './steps.js';

/** The path before and after a push, and how to read it. */
interface PathChange {
  readonly before: readonly Parameter[];
  readonly after: readonly Parameter[];
  readonly readers: Readers;
  readonly advanced: boolean | undefined;
}

/** The edits to one list. */
type ListEdits = readonly [Edit, ...Edit[]];

const SIZE_HINT = 'a list changes at one write only if its JSON fits in one parameter; --advanced allows 8 KB';

/** Puts the steps between those that store and delete the interim lists. `risks` tells of lists that can have none. */
export async function withInterimLists(
  own: readonly Step[],
  edits: readonly Edit[],
  change: PathChange,
): Promise<{ steps: Step[]; interimLists: string[]; risks: Diagnostic[] }> {
  const lists = groupBy(edits, ({ action, address }) => (action === 'pack' ? undefined : address.listId));
  const interims: Parameter[] = [];
  const risks: Diagnostic[] = [];
  for (const list of [...lists.values()].filter((each) => endangersSecrets(each, own))) {
    const interim = await interimListFor(list, change);
    if (interim) interims.push(interim);
    else risks.push(riskWithoutInterimList(list));
  }
  const interimLists = interims.map(({ Name }) => Name);
  const steps = [
    ...interims.map((interim) => putStep(interim)),
    ...own.map((step, index) => (index === 0 && interims.length > 0 ? { ...step, waits: true } : step)),
    ...interimLists.map((name) => deleteStep(name)),
  ];
  return { steps, interimLists, risks };
}

function endangersSecrets(list: ListEdits, steps: readonly Step[]): boolean {
  const { listId } = list[0].address;
  const writes = steps.filter(({ edits }) => edits.some(({ address }) => address.listId === listId));
  // A text that takes the list's place hides the items, and so does one that they replace.
  const isText = ({ address, target, winner }: Edit) =>
    address.id === listId && (target !== undefined || (winner?.shadowed === false && !winner.packed && !winner.flat));
  if (writes.length < 2 || list.some(isText)) return false;
  const items = groupBy(list, ({ address }) => address.path.find(isItemIndex));
  return list.some(movesSecret) || [...items.values()].some(mixesOldAndNew);
}

const movesSecret = ({ target }: Edit) => target?.kept === 'moved';

function mixesOldAndNew(item: readonly Edit[]): boolean {
  const hasSecret = item.some(({ target, winner }) => target?.secure || winner?.secret);
  const onlyComesOrGoes = item.every(({ winner }) => !winner) || item.every(({ target }) => !target);
  return item.length > 1 && hasSecret && !onlyComesOrGoes;
}

/** A parameter from which every function binds the list just as it will after the push, if there can be one. */
async function interimListFor(
  list: ListEdits,
  { before, after, readers, advanced }: PathChange,
): Promise<Parameter | undefined> {
  const { listId = '' } = list[0].address;
  const listPath = listPathOf(list[0].address);
  const items = effectiveValues(await storedValues(after, readers)).filter(
    (value) => value.listId === listId && isInList(value),
  );
  const finalViews = (await readers.functionViews(after)).map(({ view }) => view);
  const values = items.map(({ id, path, text }) => ({
    path: path.slice(listPath.length),
    // A SecureString has no placeholders, so it gets what they expand to.
    text: finalViews[0]?.readingAt(id)?.text ?? text,
  }));
  const Value = storableJson(nestedDocument(values));
  if (whyInvalidValue(Value, mostBytesFor(advanced))) return undefined;

  const showsFinalList = async (parameters: readonly Parameter[]) =>
    (await readers.functionViews(parameters)).every(({ view }, index) =>
      isDeepStrictEqual(view.readingAt(listId)?.value, finalViews[index]?.readingAt(listId)?.value),
    );
  // Of two spellings of the list's name, it must have the one that wins.
  const spellings = [listPath, ...items.map(({ written }) => written)].map((path) =>
    elementsOf(path).slice(0, elementsOf(listPath).length),
  );
  for (const Name of new Set(spellings.map((parts) => readers.path + parts.map(({ text }) => text).join('/')))) {
    if (whyInvalidName(Name) || [...before, ...after].some((parameter) => parameter.Name === Name)) continue;
    const interim = { Name, Value, Type: 'SecureString' };
    const wins = async (beneath: readonly Parameter[]) =>
      (await readers.ownView([...beneath, interim])).readingAt(listId)?.property?.origin === `SSM ${Name}`;
    if ((await wins(before)) && (await wins(after)) && (await showsFinalList([...after, interim]))) return interim;
  }
  return undefined;
}

/**
 * Throws if a stopped push could lose a secret that only SSM has. If the file has the secrets, running the push again
 * puts them right, so a warning is enough.
 */
function riskWithoutInterimList(list: ListEdits): Diagnostic {
  const name = writtenName(listPathOf(list[0].address));
  const moved = list.find(movesSecret)?.target;
  if (!moved) {
    const message = 'takes several writes, between which an item may have the secret of the item that it replaces';
    return { name, message, hints: [SIZE_HINT] };
  }
  const message = `would move with its item, but ${name} cannot be changed at one write, so a failure could lose it`;
  throw new ConfigError([
    issueFor(moved, message, "write the list's secrets in the file; `pull --reveal` prints them", SIZE_HINT),
  ]);
}
