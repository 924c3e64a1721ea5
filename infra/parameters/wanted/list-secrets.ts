import type { Declaration } from '../../../lib/environment/declarations.js';
import type { ConfigIssue } from '../../../lib/errors/config-error.js';
import { writtenName } from '../../../lib/names/property-name.js';
import { MASK } from '../../../lib/schemas/secret-value.js';
import { groupBy } from '../group-by.js';
import { type Address, addressOf, isInside } from '../reading/address.js';
import { piecesOf } from '../reading/pieces.js';
import { matchItems } from './item-matching.js';
import {
  type Comparison,
  type FileItem,
  fieldOf,
  innermostItemOf,
  itemsOf,
  type ListValue,
  nameIn,
  nestedListOf,
  type StoredItem,
} from './list-items.js';
import { asStored, needsSecureCopy, refusal, type WantedValue } from './wanted.js';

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

/** A stored item's secrets outside its lists, and its lists of nothing but secrets that the file's item does not name. */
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
  return refusal(
    { path, origin: values[0].origin },
    `leaves out a secret, and it is not clear whether it is the stored ${names.join(' or ')}`,
    'write its secrets in the file; `pull --reveal` prints the stored ones',
    'if it is a new item that has none, add it in one push and remove the old item in the next',
  );
}
