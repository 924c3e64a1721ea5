import { setOwn } from '../../lib/formats/object.js';
import { type Segment, writtenName } from '../../lib/names/property-name.js';
import { MASK } from '../../lib/schemas/secret-value.js';
import type { StoredValue } from './stored.js';

interface Branch {
  text?: string;
  readonly children: Map<Segment, Branch>;
}

/** A stage's values as a nested document that `push` reads back to the same values. */
export function pulledDocument(
  stored: readonly StoredValue[],
  isHidden: (value: StoredValue) => boolean,
): { document: object; omitted: string[] } {
  const root: Branch = { children: new Map() };
  const omitted: string[] = [];
  const winners = new Map(stored.toReversed().map((value) => [value.id, value]));
  for (const value of [...winners.values()].sort((a, b) => a.id.localeCompare(b.id, 'en', { numeric: true }))) {
    const hidden = isHidden(value);
    if (hidden) omitted.push(writtenName(value.path));
    // Inside a list a hidden value keeps its place, or the items after it would move up.
    if (hidden && !value.path.some((segment) => typeof segment === 'number')) continue;
    const leaf = value.path.reduce<Branch>((parent, segment) => {
      const branch: Branch = parent.children.get(segment) ?? { children: new Map() };
      parent.children.set(segment, branch);
      return branch;
    }, root);
    leaf.text = hidden ? MASK : value.text;
  }
  return { document: asMap(root), omitted };
}

function asValue(branch: Branch): unknown {
  if (branch.text !== undefined) return branch.text;
  const children = [...branch.children];
  const isList = children.every(
    ([key, child], index) => key === index && !(child.text !== undefined && child.children.size > 0),
  );
  return isList ? children.map(([, child]) => asValue(child)) : asMap(branch);
}

/** YAML cannot give one key both a value and children, so such children get dotted keys. */
function asMap(branch: Branch, map: object = {}, prefix: Segment[] = []): object {
  for (const [key, child] of branch.children) {
    setOwn(map, writtenName([...prefix, key]), asValue(child));
    if (child.text !== undefined) asMap(child, map, [...prefix, key]);
  }
  return map;
}
