import { setOwn } from '../../lib/formats/object.js';
import { type Segment, writtenName } from '../../lib/names/property-name.js';
import { MASK } from '../../lib/schemas/secret-value.js';
import { isInList } from './reading/address.js';
import { effectiveValues, type StoredValue } from './reading/stored.js';

interface Branch {
  text?: string;
  readonly children: Map<Segment, Branch>;
}

/** Values as nested lists and maps, which read back to the same names. */
export function nestedDocument(values: readonly { path: readonly Segment[]; text: string }[]): object {
  const root: Branch = { children: new Map() };
  for (const { path, text } of values) path.reduce(branchAt, root).text = text;
  return root.children.size > 0 ? asCollection(root) : {};
}

function branchAt({ children }: Branch, segment: Segment): Branch {
  const branch: Branch = children.get(segment) ?? { children: new Map() };
  children.set(segment, branch);
  return branch;
}

function asValue(branch: Branch): unknown {
  return branch.text ?? asCollection(branch);
}

function asCollection(branch: Branch): object {
  const items = [...branch.children.keys()].map((_, index) => branch.children.get(index));
  return items.every(canBeItem) ? items.map(asValue) : asMap(branch);
}

/** A list has no gaps, and no item that is both a value and the parent of others. */
function canBeItem(branch: Branch | undefined): branch is Branch {
  return branch !== undefined && (branch.text === undefined || branch.children.size === 0);
}

/** YAML cannot give one key both a value and children, so such children get dotted keys. */
function asMap(branch: Branch, map: object = {}, prefix: Segment[] = []): object {
  for (const [key, child] of branch.children) {
    setOwn(map, writtenName([...prefix, key]), asValue(child));
    if (child.text !== undefined) asMap(child, map, [...prefix, key]);
  }
  return map;
}

/** A stage's values as a nested document that `push` reads back to the same values. */
export function pulledDocument(
  stored: readonly StoredValue[],
  reveal: boolean,
): { document: object; omitted: string[] } {
  const values = effectiveValues(stored);
  const isHidden = ({ secret }: StoredValue) => secret && !reveal;
  // Inside a list a hidden value keeps its place, or the items after it would move up.
  const shown = values.filter((value) => !isHidden(value) || isInList(value));
  return {
    document: nestedDocument(shown.map((value) => ({ path: value.path, text: isHidden(value) ? MASK : value.text }))),
    omitted: values.filter(isHidden).map(({ path }) => writtenName(path)),
  };
}
