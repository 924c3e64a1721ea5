import { append } from '../collections/groups.js';
import { checkLimit, LIMITS } from '../errors/limits.js';
import type { Property } from '../formats/property.js';
import { isIndex, relaxed, segmentElements, variableWords, wordsOf, writtenName } from '../names/property-name.js';
import { isDotenv, type Source } from '../sources/source.js';

/** The values under a key that is written with dots or brackets in it. `step` is where the key stands in their paths. */
export interface CompoundKey {
  readonly step: number;
  readonly properties: Property[];
}

/** One name element of one source. A node may hold a value and children at once. */
export class Node {
  readonly key: string;
  property: Property | undefined;
  children: Map<string, Node> | undefined;
  /** It was written as a list index, not as a key that happens to be a number. */
  isItem = false;
  /** A nested document has a key that starts here, or one that ends here. They differ for a dotted key. */
  startsKey = false;
  endsKey = false;
  /** Its value may hold any name, but cannot be looked into. */
  isOpaque = false;
  /** The keys that are written here and span several nodes, such as `model-4.1`. */
  compoundKeys: Map<string, CompoundKey> | undefined;
  /** The earlier values that its source has for the same name, as `a.b` has for `a: {b}`. */
  replaced: Property[] | undefined;
  #otherSpellings: Map<string, Node[]> | undefined;

  constructor(key: string) {
    this.key = key;
  }

  add(key: string): Node {
    this.children ??= new Map();
    let child = this.children.get(key);
    if (!child) {
      child = new Node(key);
      this.children.set(key, child);
    }
    return child;
  }

  /** The children that spell a relaxed name. */
  spelling(relaxedName: string): readonly Node[] {
    if (!this.children) return [];
    if (!this.#otherSpellings) {
      this.#otherSpellings = new Map();
      for (const child of this.children.values()) {
        const name = relaxed(child.key);
        if (name !== child.key) append(this.#otherSpellings, name, child);
      }
    }
    const plain = this.children.get(relaxedName);
    const others = this.#otherSpellings.get(relaxedName);
    if (!others) return plain ? [plain] : [];
    return plain ? [plain, ...others] : others;
  }
}

const trees = new WeakMap<Source, Node>();

export function treeOf(source: Source): Node {
  let root = trees.get(source);
  if (!root) {
    root = source.variableNames ? variableTree(source) : documentTree(source.properties, 0, source.kind === 'text');
    trees.set(source, root);
  }
  return root;
}

/** The tree of the paths from `firstStep` on. The top keys of a file are names, so only `isNested` ones can be a map's. */
export function documentTree(properties: readonly Property[], firstStep: number, isNested: boolean): Node {
  const root = new Node('');
  // Neighbours share most of their path, so each starts from the nodes of the one before.
  const trail: { node: Node; depth: number; key?: CompoundKey | undefined }[] = [{ node: root, depth: 0 }];
  let previous: Property['path'] = [];
  for (const property of properties) {
    const path = firstStep > 0 ? property.path.slice(firstStep) : property.path;
    let shared = 0;
    while (shared < path.length && path[shared] === previous[shared]) shared++;
    trail.length = shared + 1;
    let { node, depth } = trail[shared] ?? { node: root, depth: 0 };
    for (let step = shared; step < path.length; step++) {
      const elements = segmentElements(path[step] ?? '');
      depth += elements.length;
      if (depth > LIMITS.nesting.max) checkLimit('nesting', depth, writtenName(path), property.origin);
      const isCompound = elements.length > 1 && (step > 0 || isNested);
      const key = isCompound ? compoundKeyAt(node, String(path[step]), firstStep + step) : undefined;
      let starts = firstStep + step > 0;
      for (const { text, bracketed } of elements) {
        node = node.add(text);
        node.isItem ||= bracketed && isIndex(text);
        node.startsKey ||= starts;
        starts = false;
      }
      node.endsKey = true;
      trail.push({ node, depth, key });
    }
    for (const { key } of trail) key?.properties.push(property);
    if (node.property) {
      node.replaced ??= [];
      node.replaced.push(node.property);
    }
    node.property = property;
    previous = path;
  }
  return root;
}

/** The same key may stand at another step of another path, as in `a.b: {c.d: 1}` beside `a: {b: {c.d: 1}}`. */
function compoundKeyAt(parent: Node, written: string, step: number): CompoundKey | undefined {
  parent.compoundKeys ??= new Map();
  const key = parent.compoundKeys.get(written) ?? { step, properties: [] };
  parent.compoundKeys.set(written, key);
  return key.step === step ? key : undefined;
}

/** Every underscore starts a level. Which levels form one name is settled later, against the schema. */
function variableTree(source: Source): Node {
  const { properties, variablePrefix = '' } = source;
  const root = new Node('');
  for (const property of properties) {
    const name = String(property.path[0]);
    const upperCase = name.toUpperCase();
    const prefixed = upperCase.startsWith(variablePrefix);
    // Lambda's own `_HANDLER` must not set `handler`.
    if (name.startsWith('_') || !(prefixed || upperCase.startsWith('STAGEBIND_'))) continue;
    const tokens = name
      .slice(prefixed ? variablePrefix.length : 0)
      .toLowerCase()
      .match(/[^_.[\]]+/g);
    if (!tokens || tokens.length > LIMITS.nesting.max) continue;
    const node = tokens.reduce((parent, token) => parent.add(token), root);
    if (!node.property || name === upperCase || isDotenv(source)) node.property = property;
  }
  return root;
}

/** The variables below `parent` that spell `name`: `maxSize` is `MAXSIZE`, and then `MAX_SIZE`. */
export function variableNodes(parent: Node, name: string): Node[] {
  const words = wordsOf(name);
  const found: Node[] = [];
  const extend = (node: Node, from: number): void => {
    let token = '';
    for (let next = from; next < words.length && node.children; next++) {
      token += words[next];
      for (const match of node.spelling(token)) {
        if (next === words.length - 1) found.unshift(match);
        else extend(match, next + 1);
      }
    }
  };
  extend(parent, 0);
  return found;
}

/** The variable that breaks its words just where `name` does: `HOST_NAME` for `hostName`, and not `HOSTNAME`. */
export function exactVariableNode(parent: Node, name: string): Node | undefined {
  return variableWords(name).reduce<Node | undefined>((node, word) => node?.children?.get(word), parent);
}

/**
 * The variables that set a field, best first. Spring Boot's order holds, except for a field that is itself spelled with
 * underscores, and at the top level, where the run-together `HOSTNAME` is likelier the shell's than meant for `hostName`.
 */
export function fieldVariableNodes(parent: Node, name: string): Node[] {
  const found = variableNodes(parent, name);
  const prefersExact = found.length > 1 && (name.includes('_') || parent.key === '');
  const exact = prefersExact ? exactVariableNode(parent, name) : undefined;
  return exact ? [exact, ...found.filter((node) => node !== exact)] : found;
}
