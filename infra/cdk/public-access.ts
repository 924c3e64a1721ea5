import { CfnResource, Stack } from 'aws-cdk-lib';
import type { Function as LambdaFunction } from 'aws-cdk-lib/aws-lambda';
import type { ConfigIssue } from '../../lib/errors/config-error.js';
import { resolvedProperties } from './cdk-internals.js';
import { resourceOf } from './functions.js';

interface Resource {
  readonly path: string;
  readonly id: string;
  readonly properties: Record<string, unknown>;
}

/** The config handler does not authenticate callers, so every way to it over HTTP must. Only its own stack is seen. */
export function publicWaysTo(fn: LambdaFunction): ConfigIssue[] {
  const stack = Stack.of(fn);
  const all = (type: string): Resource[] =>
    stack.node
      .findAll()
      .filter((each) => each instanceof CfnResource)
      .filter((each) => each.cfnResourceType === `AWS::${type}` && each.stack === stack)
      .map((each) => ({
        path: each.node.path,
        id: stack.resolve(each.logicalId),
        properties: resolvedProperties(each),
      }));
  const referringTo = (ids: readonly string[], type: string) =>
    all(type).filter(({ properties }) => ids.some((id) => JSON.stringify(properties).includes(`"${id}"`)));
  const idsOf = (resources: readonly Resource[]) => resources.map(({ id }) => id);

  const own: string[] = [stack.resolve(resourceOf(fn).logicalId)];
  const targets = [...own, ...idsOf([...referringTo(own, 'Lambda::Version'), ...referringTo(own, 'Lambda::Alias')])];
  const entrances = [
    ...referringTo(targets, 'Lambda::Url'),
    ...referringTo(targets, 'ApiGateway::Method'),
    ...referringTo(idsOf(referringTo(targets, 'ApiGatewayV2::Integration')), 'ApiGatewayV2::Route'),
    ...['Listener', 'ListenerRule'].flatMap((type) =>
      referringTo(
        idsOf(referringTo(targets, 'ElasticLoadBalancingV2::TargetGroup')),
        `ElasticLoadBalancingV2::${type}`,
      ),
    ),
  ];
  return entrances
    .filter(({ properties }) => !authenticates(properties))
    .map(({ path }) => ({
      code: 'option',
      name: path,
      message: 'would make the config public; give it an authorizer',
    }));
}

function authenticates({ AuthType, AuthorizationType, Actions, DefaultActions }: Record<string, unknown>): boolean {
  const listenerActions = [Actions ?? DefaultActions ?? []].flat();
  const logsIn = listenerActions.some((action) => /^(authenticate|jwt)-/.test(Object(action).Type));
  return logsIn || (AuthType ?? AuthorizationType ?? 'NONE') !== 'NONE';
}
