import { variableWords, wordsOf } from '../names/property-name.js';
import type { Node } from './tree.js';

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
