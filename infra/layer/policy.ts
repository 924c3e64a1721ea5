import type { ConfigIssue } from '../../lib/errors/config-error.js';
import { type Statement, statementsFor } from '../deployment/grants.js';
import type { Stage } from '../deployment/stage.js';

export interface PlainPolicy {
  readonly document: { readonly Version: string; readonly Statement: readonly Statement[] };
  readonly warnings: Omit<ConfigIssue, 'code'>[];
}

/** What a stage's functions need, as an IAM policy that any tool takes. What is not known here matches anything. */
export function plainPolicy(stage: Stage, account: string | undefined): PlainPolicy {
  const { consumers, environment, region } = stage.deployment;
  const known: Record<string, string | undefined> = { Region: region, AccountId: account };
  const warnings: PlainPolicy['warnings'] = [];

  const asArn = (resource: unknown): string[] => {
    const template: unknown = Object(resource)['Fn::Sub'] ?? resource;
    const arn = String(template).replace(/\$\{AWS::(\w+)\}/g, (_, name: string) => known[name] ?? '*');
    if (typeof template === 'string' && !arn.includes('${')) return [arn];
    warnings.push({ name: 'kmsKey', message: 'is known only to CloudFormation, so policy.json leaves it out' });
    return [];
  };
  const statements = statementsFor(stage, consumers.length > 0 ? consumers : [{ name: '', environment }])
    .map((statement) => ({ ...statement, Resource: statement.Resource.flatMap(asArn) }))
    .filter(({ Resource }) => Resource.length > 0);
  return { document: { Version: '2012-10-17', Statement: statements }, warnings };
}
