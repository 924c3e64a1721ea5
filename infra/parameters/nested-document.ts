import { setOwn } from '../../lib/formats/object.js';
import { type Segment, writtenName } from '../../lib/names/property-name.js';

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
