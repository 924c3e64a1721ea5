import { createHash } from 'node:crypto';
import { Stack } from 'aws-cdk-lib';
import type { Construct } from 'constructs';

/** A construct's path below its stack. */
export const nameInStack = (construct: Construct): string =>
  construct.node.path.slice(Stack.of(construct).node.path.length + 1);

export const hashOf = (value: unknown): string => createHash('sha256').update(JSON.stringify(value)).digest('hex');
