import type { ConfigIssue } from '../../lib/errors/config-error.js';

const SETTINGS = { gate: 'gateRole', publisher: 'publisherRole' };

/** The gate and the publisher read under roles of their own, which the owner of a secret may not know of. */
export function namingRole(
  issues: readonly ConfigIssue[],
  who: keyof typeof SETTINGS,
  role = 'of its own',
): ConfigIssue[] {
  const hint = `the ${who} reads under the role ${role}; to have another account allow one beforehand, set \`${SETTINGS[who]}\``;
  return issues.map((issue) => (issue.code === 'denied' ? { ...issue, hints: [hint, ...(issue.hints ?? [])] } : issue));
}
