import { isDeepStrictEqual } from 'node:util';
import { groupBy } from '../../../lib/collections/groups.js';
import { elementsOf, writtenName } from '../../../lib/names/property-name.js';
import { storableJson } from '../../../lib/remote/ssm/packed.js';
import type { Parameter } from '../../aws/parameter-path.js';
import { nestedDocument } from '../nested-document.js';
import { isItemIndex } from '../reading/address.js';
import type { Readers } from '../reading/readers.js';
import { mostBytesFor, whyInvalidName, whyInvalidValue } from '../rules.js';
import type { Target } from '../wanted/wanted.js';
import type { Edit } from './edits.js';
import { deleteStep, editsOf, putStep, type Step } from './steps.js';

/**
 * A list that takes several writes to change. So that functions see it change at once, a push first stores an interim
 * list: the whole new list as one text under the list's own name, which wins over the items. It then rewrites the
 * items, and deletes the interim list.
 */
export interface ChangingList {
  readonly id: string;
  readonly name: string;
  /** Every value that it is to have. */
  readonly targets: readonly [Target, ...Target[]];
  readonly steps: readonly Step[];
  /** Without an interim list, a stop could lose a secret that the file does not have. */
  readonly movesSecrets: boolean;
  /** Without an interim list, an item could for a moment have one item's URL and another's token. */
  readonly mixesSecrets: boolean;
}

/** The path before and after a push, and how to read it. */
export interface PathChange {
  readonly before: readonly Parameter[];
  readonly after: readonly Parameter[];
  readonly readers: Readers;
  readonly advanced: boolean | undefined;
}

const EMPTY_LIST = '[]';

const isEmptyList = ({ id, listId, text }: Target) => id === listId && text === EMPTY_LIST;

function listPathOf({ path }: Pick<Target, 'path'>): Target['path'] {
  return path.some(isItemIndex) ? path.slice(0, path.findIndex(isItemIndex)) : path;
}

export function changingLists(
  targets: readonly Target[],
  edits: readonly Edit[],
  steps: readonly Step[],
): ChangingList[] {
  const changesOf = groupBy(edits, ({ action, family }) => (action === 'pack' ? undefined : family));
  const lists = groupBy(targets, (target) =>
    target.path.some(isItemIndex) || isEmptyList(target) ? target.listId : undefined,
  );
  return [...lists].flatMap(([id, own]) => {
    const changes = changesOf.get(id) ?? [];
    const touching =
      changes.length > 0 ? steps.filter((step) => editsOf(step).some(({ family }) => family === id)) : [];
    if (touching.length < 2 || changes.some(replacesListText)) return [];
    const changesByItem = groupBy(changes, ({ address }) => address.path.find(isItemIndex));
    return {
      id,
      name: writtenName(listPathOf(own[0])),
      targets: own,
      steps: touching,
      movesSecrets: changes.some(({ target }) => target?.kept === 'moved'),
      mixesSecrets: [...changesByItem.values()].some(mixesOldAndNew),
    };
  });
}

/** A list that is stored as one parameter, as after a stopped push, needs no interim list: that one hides the items. */
function replacesListText({ address, winner }: Edit): boolean {
  if (!winner || address.id !== address.listId) return false;
  const isSingleWithNestedName = !winner.packed && !winner.flat;
  return isSingleWithNestedName && !winner.shadowed;
}

function mixesOldAndNew(changes: readonly Edit[]): boolean {
  const hasSecret = changes.some(({ target, winner }) => target?.secure || winner?.secret);
  const onlyComesOrGoes = changes.every(({ winner }) => !winner) || changes.every(({ target }) => !target);
  return changes.length > 1 && hasSecret && !onlyComesOrGoes;
}

/** A parameter from which every function binds the list just as it will after the push, if there can be one. */
export async function interimListFor(
  list: ChangingList,
  { before, after, readers, advanced }: PathChange,
): Promise<Parameter | undefined> {
  const finalViews = (await readers.functionViews(after)).map(({ view }) => view);
  const secure = list.targets.some(isSecret);
  const values = list.targets.map((target) => ({
    path: target.path.slice(listPathOf(target).length),
    // A SecureString has no placeholders, so it gets what they expand to.
    text: secure ? (finalViews[0]?.readingAt(target.id)?.text ?? target.text) : target.text,
  }));
  const Value = isEmptyList(list.targets[0]) ? EMPTY_LIST : storableJson(nestedDocument(values));
  if (whyInvalidValue(Value, mostBytesFor(advanced))) return undefined;

  const showsFinalList = async (parameters: readonly Parameter[]) =>
    (await readers.functionViews(parameters)).every(({ view }, index) =>
      isDeepStrictEqual(view.readingAt(list.id)?.value, finalViews[index]?.readingAt(list.id)?.value),
    );
  for (const Name of interimNames(list, readers.path)) {
    if (whyInvalidName(Name) || [...before, ...after].some((parameter) => parameter.Name === Name)) continue;
    const interim = { Name, Value, Type: secure ? 'SecureString' : 'String' };
    const wins = async (beneath: readonly Parameter[]) =>
      (await readers.ownView([...beneath, interim])).readingAt(list.id)?.property?.origin === `SSM ${Name}`;
    if ((await wins(before)) && (await wins(after)) && (await showsFinalList([...after, interim]))) return interim;
  }
  return undefined;
}

/** A secret that someone stored as a String counts too. */
const isSecret = ({ secure, secret, copies }: Target) => secure || secret || copies.some((copy) => copy.secret);

/** Of two spellings of a name, an interim list must have the one that wins. */
function interimNames({ targets }: ChangingList, path: string): Set<string> {
  const listPath = listPathOf(targets[0]);
  const depth = elementsOf(listPath).length;
  const copies = targets.flatMap(({ copies }) => copies).filter(({ flat }) => !flat);
  const storedSpellings = copies.map(({ written }) =>
    elementsOf(written)
      .slice(0, depth)
      .map(({ text }) => text),
  );
  return new Set([listPath, ...storedSpellings].map((segments) => path + segments.join('/')));
}

/** Adds the steps that store and delete each interim list, and makes the steps for its items wait between the two. */
export function withInterimLists(steps: readonly Step[], interimLists: ReadonlyMap<ChangingList, Parameter>): Step[] {
  const all = [...steps];
  for (const [list, interim] of interimLists) {
    const put = putStep(interim);
    const remove = deleteStep(interim.Name);
    for (const step of list.steps) {
      step.after.add(put);
      remove.after.add(step);
    }
    all.unshift(put);
    all.push(remove);
  }
  return all;
}
