import type { Consumer } from '../deployment/deployment.js';
import type { Host } from './host.js';

/** Adds to the shared role what its functions need. For those with a custom role, it prints the statements instead. */
export function grant(
  host: Host,
  consumers: readonly Consumer[],
  needs: string,
  statementsOf: (consumers: readonly Consumer[]) => readonly object[],
): void {
  const { aws, log, functions, serverless } = host;
  const withCustomRole = consumers.filter(({ name }) => aws.getCustomExecutionRole(functions[name] ?? {}));
  const withSharedRole = consumers.filter((consumer) => !withCustomRole.includes(consumer));

  const role = serverless.service.provider.compiledCloudFormationTemplate.Resources[aws.naming.getRoleLogicalId()];
  const [policy] = (role?.Properties.Policies ?? []) as { PolicyDocument: { Statement: unknown[] } }[];
  if (withSharedRole.length > 0) policy?.PolicyDocument.Statement.push(...statementsOf(withSharedRole));

  const needed = withCustomRole.length > 0 ? statementsOf(withCustomRole) : [];
  if (needed.length === 0) return;
  const names = withCustomRole.map(({ name }) => name).join(', ');
  const statements = JSON.stringify(needed, null, 2);
  log.notice(`stagebind does not change the custom role of ${names}. ${needs} these statements:\n${statements}`);
}
