import { Annotations, Stack, Token } from 'aws-cdk-lib';
import { type CfnPolicy, type IRole, Policy, PolicyStatement, Role } from 'aws-cdk-lib/aws-iam';
import type { Function as LambdaFunction } from 'aws-cdk-lib/aws-lambda';
import { type Statement, withoutRepeats } from '../deployment/grants.js';
import { hashOf, nameInStack, resourceOf } from './functions.js';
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
  const policy = new Policy(first, POLICY_ID, {
    policyName: policyNameOn(first.role, first),
    statements: withoutRepeats(statements).map(toPolicyStatement),
  });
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

/** CDK's own name is unique only within a stack. On a role that stacks share, one's policy would replace another's. */
function policyNameOn(role: IRole, fn: LambdaFunction): string | undefined {
  const stack = Stack.of(fn);
  if (Role.isRole(role) && Stack.of(role) === stack) return undefined;
  // A nested stack's name is a token.
  const stacks = stack.node.scopes.filter(Stack.isStack).map(({ stackName }) => stackName);
  const hash = hashOf([stacks.filter((name) => !Token.isUnresolved(name)), fn.node.path]).slice(0, 16);
  return `${POLICY_ID}-${hash}-${stack.region}`;
}

function toPolicyStatement({ Action, Resource, Condition }: Statement & { Condition?: object }): PolicyStatement {
  return new PolicyStatement({ actions: Action, resources: Resource.map(asText), conditions: { ...Condition } });
}
