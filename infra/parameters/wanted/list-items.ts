import type { Segment } from '../../../lib/names/property-name.js';
import { MASK } from '../../../lib/schemas/secret-value.js';
import type { Parameter } from '../../aws/parameter-path.js';
import { groupBy } from '../group-by.js';
import { type Address, idOf, isItemIndex } from '../reading/address.js';
import type { Item } from './item-matching.js';
import type { WantedValue } from './wanted.js';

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

export type FileItem = ItemOf<WantedValue>;
export type StoredItem = ItemOf<ListValue>;

/** Equal for the same field of any item. */
export const fieldOf = ({ path }: Address): string => path.filter((segment) => !isItemIndex(segment)).join('.');

/** How to compare the items of a file with stored ones. */
export interface Comparison {
  readonly secretFields: ReadonlySet<string>;
  readonly resolve: (text: string) => string;
}

/** The items of one list, in order. The list's index is the first in the values' paths from `from` on. */
export function itemsOf<V extends WantedValue | ListValue>(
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
export const nameIn = (item: Pick<FileItem, 'path'>, { path }: Address) => idOf(path.slice(item.path.length));

/** The list inside an item that a value is in, if any. */
export function nestedListOf(item: Pick<FileItem, 'path'>, { path }: Address): string | undefined {
  const end = indexPosition(path, item.path.length);
  return end < 0 ? undefined : idOf(path.slice(item.path.length, end));
}

/** The nested item that a value belongs to, or '' for a value of the item itself. */
export function innermostItemOf(item: Pick<FileItem, 'path'>, { path }: Address): string {
  return idOf(path.slice(item.path.length, path.findLastIndex(isItemIndex) + 1));
}
