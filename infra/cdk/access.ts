import { Annotations, Stack } from 'aws-cdk-lib';
import { type CfnPolicy, Policy, PolicyStatement } from 'aws-cdk-lib/aws-iam';
import type { Function as LambdaFunction } from 'aws-cdk-lib/aws-lambda';
import type { Statement } from '../deployment/grants.js';
import { resourceOf } from './functions.js';
import { nameInStack } from './names.js';
import type { Plan } from './tasks.js';
import { asText } from './tokens.js';

const POLICY_ID = 'StagebindAccess';

/** Gives each function's role what the plan says that it needs. */
export function grantAccess(functions: readonly LambdaFunction[], { statements, mirror }: Plan): void {
  const needsOf = (name: string) => [
    ...(statements[name] ?? []),
    ...(mirror?.readers.includes(name) ? mirror.readerStatements : []),
  ];
  for (const role of new Set(functions.map((fn) => fn.role))) {
    const sharing = functions.filter((fn) => fn.role === role);
    grant(sharing, sharing.map(nameInStack).flatMap(needsOf));
  }
}

/**
 * Gives functions that share a role one policy, before any of them is deployed. It is not the role's default policy,
 * because the role may belong to another stack, where the mirror's bucket is unknown.
 */
export function grant(functions: readonly LambdaFunction[], statements: readonly Statement[]): void {
  const [first] = functions;
  if (!first?.role || statements.length === 0) return;
  const distinct = [...new Map(statements.map((each) => [JSON.stringify(each), each])).values()];
  const policy = new Policy(first, POLICY_ID, { statements: distinct.map(toPolicyStatement) });
  first.role.attachInlinePolicy(policy);

  // A role that CDK may not change ignores a policy without a word.
  const stack = Stack.of(first);
  if (stack.resolve((policy.node.defaultChild as CfnPolicy).roles)?.length) {
    for (const fn of functions) resourceOf(fn).node.addDependency(policy);
    return;
  }
  const needed = JSON.stringify(stack.resolve(policy.document).Statement, null, 2);
  Annotations.of(first).addWarningV2('stagebind:role', `stagebind cannot change this role. It needs:\n${needed}`);
}

function toPolicyStatement({ Action, Resource, Condition }: Statement & { Condition?: object }): PolicyStatement {
  return new PolicyStatement({ actions: Action, resources: Resource.map(asText), conditions: { ...Condition } });
}
