// A flat name is a key in SSM that is written as a variable is: `DB_HOST` or `db_host`. It keeps its place in its
// source's tree, so a map that holds it keeps the underscore. A lookup of `db` also gets a tree of what follows
// that word in each flat name, which is read by the rules for variables.
import { LIMITS } from '../errors/limits.js';
import { relaxed } from '../names/property-name.js';
import type { Source } from '../sources/source.js';
import { Node } from './tree.js';

/** A flat name, less the words that have been looked up. */
interface Rest {
  readonly written: Node;
  readonly words: readonly string[];
}

interface Start {
  readonly rests: Rest[];
  trees?: Node[];
}

const startsByParent = new WeakMap<Node, Map<string, Start>>();
const variableViews = new WeakMap<Source, Source>();

export function hasFlatNames(source: Source): boolean {
  return !source.variableNames && (source.holder ?? source).kind === 'ssm';
}

/** A key with keys below it, as in `feature_flags/beta`, is flat only in upper case. */
export function isFlatName({ key, children }: Node): boolean {
  return /^[a-z][\w-]*_[a-z\d]/i.test(key) && (!children || children.has('0') || key === key.toUpperCase());
}

/** The same source, marked as one whose names are read as those of variables. */
export function asVariables(source: Source): Source {
  const view = variableViews.get(source) ?? { ...source, variableNames: true };
  variableViews.set(source, view);
  return view;
}

export function hasFlatChildren(parent: Node): boolean {
  return parent.children !== undefined && startsUnder(parent).size > 0;
}

/** What follows `name` in the flat names under `parent`. `isTaken` leaves out keys that are meant for something else. */
export function flatTrees(parent: Node, name: string, isTaken?: (key: string) => boolean): Node[] {
  const start = startsUnder(parent).get(relaxed(name));
  if (!start) return [];
  const free = start.rests.filter(({ written }) => !isTaken?.(written.key));
  if (free.length < start.rests.length) return treesOf(name, free);
  start.trees ??= treesOf(name, free);
  return start.trees;
}

/** `DB_POOL_SIZE` is filed under `db` and under `dbpool`. */
function startsUnder(parent: Node): Map<string, Start> {
  let starts = startsByParent.get(parent);
  if (starts) return starts;
  starts = new Map();
  for (const written of parent.children?.values() ?? []) {
    const words = isFlatName(written) ? written.key.toLowerCase().split('_').filter(Boolean) : [];
    if (words.length > LIMITS.nesting.max) continue;
    for (let taken = 1; taken < words.length; taken++) {
      const name = relaxed(words.slice(0, taken).join(''));
      const start = starts.get(name) ?? { rests: [] };
      start.rests.push({ written, words: words.slice(taken) });
      starts.set(name, start);
    }
  }
  startsByParent.set(parent, starts);
  return starts;
}

/** One tree, unless names differ only in case. Then upper case wins, and the others go into further trees. */
function treesOf(name: string, rests: readonly Rest[]): Node[] {
  const isUpperCase = ({ written: { key } }: Rest) => Number(key === key.toUpperCase());
  const trees: Node[] = [];
  for (const { written, words } of rests.toSorted((a, b) => isUpperCase(b) - isUpperCase(a))) {
    for (let index = 0; ; index++) {
      const tree = trees[index] ?? new Node(name);
      trees[index] = tree;
      const end = words.reduce((node, word) => node.add(word), tree);
      if (end.property) continue;
      copyInto(end, written);
      break;
    }
  }
  return trees;
}

function copyInto(target: Node, original: Node): void {
  target.property ??= original.property;
  for (const [key, child] of original.children ?? []) copyInto(target.add(key), child);
}
