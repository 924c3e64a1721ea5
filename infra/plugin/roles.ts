import type { Consumer } from '../deployment/deployment.js';
import type { Host } from './host.js';
import { sharedRoleStatements } from './serverless-internals.js';

/** Adds to the shared role what its functions need. For those with a custom role, it prints the statements instead. */
export function grant(
  host: Host,
  consumers: readonly Consumer[],
  needs: string,
  statementsOf: (consumers: readonly Consumer[]) => readonly object[],
): void {
  const { aws, log, functions } = host;
  const withCustomRole = consumers.filter(({ name }) => aws.getCustomExecutionRole(functions[name] ?? {}));
  const withSharedRole = consumers.filter((consumer) => !withCustomRole.includes(consumer));

  const forSharedRole = withSharedRole.length > 0 ? statementsOf(withSharedRole) : [];
  const shared = sharedRoleStatements(host);
  if (shared) shared.push(...forSharedRole);
  else if (forSharedRole.length > 0) {
    const statements = JSON.stringify(forSharedRole, null, 2);
    log.warning(`stagebind found no policy in the shared role to add to. ${needs} these statements:\n${statements}`);
  }

  const needed = withCustomRole.length > 0 ? statementsOf(withCustomRole) : [];
  if (needed.length === 0) return;
  const names = withCustomRole.map(({ name }) => name).join(', ');
  const statements = JSON.stringify(needed, null, 2);
  log.notice(`stagebind does not change the custom role of ${names}. ${needs} these statements:\n${statements}`);
}
