import { groupBy } from '../../../lib/collections/groups.js';
import type { Declaration } from '../../../lib/environment/declarations.js';
import type { ConfigIssue } from '../../../lib/errors/config-error.js';
import { type Segment, writtenName } from '../../../lib/names/property-name.js';
import { MASK } from '../../../lib/schemas/secret-value.js';
import type { Parameter } from '../../aws/parameter-path.js';
import { type Address, addressOf, idOf, isInside, isItemIndex, piecesOf } from '../reading/address.js';
import { type Item, matchItems } from './item-matching.js';
import { asStored, issueFor, needsSecureCopy, type WantedValue } from './wanted.js';

/** A value of a stored list. One without a parameter is a piece of a text. */
export interface ListValue extends Address {
  readonly text: string;
  readonly secure: boolean;
  readonly secret: boolean;
  readonly parameter?: Parameter;
}

interface ItemOf<V> extends Item {
  readonly path: readonly Segment[];
  readonly values: readonly [V, ...V[]];
}

type FileItem = ItemOf<WantedValue>;
type StoredItem = ItemOf<ListValue>;

/** Equal for the same field of any item. */
export const fieldOf = ({ path }: Address): string => path.filter((segment) => !isItemIndex(segment)).join('.');

/** How to compare the items of a file with stored ones. */
interface Comparison {
  readonly secretFields: ReadonlySet<string>;
  readonly resolve: (text: string) => string;
}

/** The items of one list, in order. The list's index is the first in the values' paths from `from` on. */
function itemsOf<V extends WantedValue | ListValue>(
  values: readonly V[],
  from: number,
  { secretFields, resolve }: Comparison,
): ItemOf<V>[] {
  const pathOfItem = ({ path }: V) => path.slice(0, indexPosition(path, from) + 1);
  const items = [...groupBy(values, (value) => idOf(pathOfItem(value))).values()].map((own) => {
    const path = pathOfItem(own[0]);
    const visible = new Map<string, string>();
    const secrets = new Map<string, string>();
    for (const value of own.filter(saysSomething)) {
      const into = secretFields.has(fieldOf(value)) ? secrets : visible;
      into.set(nameIn({ path }, value), isLiteral(value) ? value.text : resolve(value.text));
    }
    return { path, values: own, visible, secrets };
  });
  return items.sort((a, b) => Number(a.path.at(-1)) - Number(b.path.at(-1)));
}

const saysSomething = ({ text }: WantedValue | ListValue) => text !== MASK && text !== '{}';

const isLiteral = (value: WantedValue | ListValue) => ('literal' in value ? value.literal : value.secure);

const indexPosition = (path: readonly Segment[], from: number) =>
  path.findIndex((segment, position) => position >= from && isItemIndex(segment));

/** A value's name within its item. */
const nameIn = (item: Pick<FileItem, 'path'>, { path }: Address) => idOf(path.slice(item.path.length));

/** The list inside an item that a value is in, if any. */
function nestedListOf(item: Pick<FileItem, 'path'>, { path }: Address): string | undefined {
  const end = indexPosition(path, item.path.length);
  return end < 0 ? undefined : idOf(path.slice(item.path.length, end));
}

/** The nested item that a value belongs to, or '' for a value of the item itself. */
function innermostItemOf(item: Pick<FileItem, 'path'>, { path }: Address): string {
  return idOf(path.slice(item.path.length, path.findLastIndex(isItemIndex) + 1));
}

export interface KeepOptions {
  readonly definitions: readonly Declaration[];
  /** Secrets that the file leaves out are deleted, and only `[secret]` keeps one. */
  readonly prune: boolean;
  /** Expands placeholders as they will expand after the push. */
  readonly resolve: (text: string) => string;
}

/** Works out which secrets of one stored list belong to which items of the file's list. */
export class ListSecrets {
  /** The stored secrets that stay, under the names that their items have in the file. */
  readonly kept: WantedValue[] = [];
  readonly issues: ConfigIssue[] = [];
  readonly #options: KeepOptions;
  readonly #comparison: Comparison;

  constructor(inFile: readonly WantedValue[], stored: readonly ListValue[], options: KeepOptions) {
    this.#options = options;
    const secrets = [...inFile, ...stored].filter(({ secret, text }) => secret || text === MASK);
    this.#comparison = { secretFields: new Set(secrets.map(fieldOf)), resolve: options.resolve };
    if (stored.some(({ secret }) => secret)) this.#matchList(inFile, stored, 0);
  }

  #matchList(inFile: readonly WantedValue[], stored: readonly ListValue[], from: number): void {
    const fileItems = itemsOf(inFile, from, this.#comparison);
    const storedItems = itemsOf(stored, from, this.#comparison);
    const lacksSecrets = (item: FileItem) => hasMask(item) || storedItems.some((old) => this.#leavesOut(item, old));
    const { pairs, unclaimed } = matchItems(fileItems, storedItems, lacksSecrets);
    for (const item of fileItems) {
      const old = pairs.get(item);
      const suspects = [...unclaimed].filter((each) => hasMask(item) || this.#leavesOut(item, each));
      if (old) this.#keepSecrets(item, old);
      else if (suspects.length > 0) this.issues.push(unclear(item, suspects));
    }
  }

  #keepSecrets(item: FileItem, old: StoredItem): void {
    for (const value of ownSecrets(old, item)) this.#keep(value, item);
    const nestedInFile = groupBy(item.values, (value) => nestedListOf(item, value));
    for (const [name, values] of groupBy(old.values, (value) => nestedListOf(old, value))) {
      const inFile = nestedInFile.get(name);
      if (inFile) this.#matchList(inFile, values, item.path.length);
    }
  }

  #keep(old: ListValue, item: FileItem): void {
    const address = addressOf([...item.path, ...old.path.slice(item.path.length)], this.#options.definitions);
    const inFile = item.values.find(({ id }) => id === address.id || isInside(id, address.id));
    const isMasked = inFile?.id === address.id && inFile.text === MASK;
    const isLeftOut = inFile === undefined && !this.#options.prune;
    if (!isMasked && !isLeftOut) return;
    const value = asStored(old, address, (inFile ?? item.values[0]).origin);
    if (old.parameter && old.id === address.id) this.kept.push({ ...value, kept: 'in place' });
    else this.kept.push({ ...value, kept: 'moved', secret: needsSecureCopy(old) });
  }

  /** Whether a stored item has a secret that would be lost if the file's item were that one and kept nothing. */
  #leavesOut(item: FileItem, old: StoredItem): boolean {
    const names = new Set(item.values.map((value) => nameIn(item, value)));
    const isSet = (value: Address) => names.has(nameIn(old, value));
    const isSetInParts = (value: ListValue) => {
      const secretParts = piecesOf(value, this.#options.definitions).filter(({ shape }) => shape?.secret);
      return secretParts.length > 0 && secretParts.every(isSet);
    };
    const nestedItems = new Set(item.values.map((value) => innermostItemOf(item, value)));
    const nested = old.values.filter((value) => value.secret && nestedItems.has(innermostItemOf(old, value)));
    const atStake = [...ownSecrets(old, item), ...nested];
    return !this.#options.prune && atStake.some((value) => !isSet(value) && !isSetInParts(value));
  }
}

/**
 * The secrets that go with a stored item itself: its secret fields, and any nested list that has only secrets and that
 * the file's item leaves out. Other nested lists are matched item by item.
 */
function ownSecrets(old: StoredItem, item: FileItem): ListValue[] {
  const named = new Set(item.values.map((value) => nestedListOf(item, value) ?? nameIn(item, value)));
  const lists = [...groupBy(old.values, (value) => nestedListOf(old, value))];
  const leftOut = lists.filter(([name, values]) => !named.has(name) && values.every(({ secret }) => secret));
  const fields = old.values.filter((value) => value.secret && nestedListOf(old, value) === undefined);
  return [...fields, ...leftOut.flatMap(([, values]) => values)];
}

const hasMask = ({ values }: FileItem) => values.some(({ text }) => text === MASK);

function unclear({ path, values }: FileItem, suspects: readonly StoredItem[]): ConfigIssue {
  const names = suspects.slice(0, 3).map((old) => writtenName(old.path));
  return issueFor(
    { path, origin: values[0].origin },
    `leaves out a secret, and it is not clear whether it is the stored ${names.join(' or ')}`,
    'an item is known by its id, by its name, or because nothing that it had has changed',
    'write its secrets in the file (`pull --reveal` prints the stored ones), or change one field with `stagebind set`',
    'if it is a new item that has none, add it in one push and remove the old item in the next',
  );
}
