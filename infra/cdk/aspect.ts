import { Aspects, type Stack } from 'aws-cdk-lib';
import type { IConstruct } from 'constructs';
import { functionsIn, resourceOf } from './functions.js';

// After the aspects that change functions (200 and 500), and before those that only look (1000).
const PRIORITY = 900;

/** Runs `task` once during synth, when the other aspects have been to every function of the stack. */
export function afterFunctionsAreVisited(stack: Stack, task: () => void): void {
  // The stack is visited first, and a function's resource after the function.
  let unvisited: Set<IConstruct> | undefined;
  const visit = (construct: IConstruct) => {
    unvisited ??= new Set([stack, ...functionsIn(stack).map(resourceOf)]);
    if (unvisited.delete(construct) && unvisited.size === 0) task();
  };
  Aspects.of(stack).add({ visit }, { priority: PRIORITY });
}
