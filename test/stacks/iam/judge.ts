// @cloud-copilot/iam-simulate is under the AGPL. It is a tool of this suite, and nothing that ships may import it.
import { createRequire } from 'node:module';
import { TOOLS } from '../../support/stack-tools.js';

const { runSimulation } = createRequire(`${TOOLS}/`)('@cloud-copilot/iam-simulate');

const CONTEXT = 'kms:EncryptionContext:';

/** Whether a role, `{ arn, policies }`, may make a request. `resourcePolicy` is that of the secret, bucket or key. */
export async function isAllowed(role, { action, resource, context = {}, resourcePolicy }) {
  const own = Object.entries(context).filter(([key]) => !key.startsWith(CONTEXT));
  const contextVariables = { 'aws:PrincipalArn': role.arn, 'aws:SecureTransport': 'true', ...Object.fromEntries(own) };
  const accountId = resource.split(':')[4] || role.arn.split(':')[4];
  const result = await runSimulation(
    {
      request: { principal: role.arn, action, resource: { resource, accountId }, contextVariables },
      identityPolicies: [...role.policies].map(([name, policy]) => ({ name, policy: inContext(policy, context) })),
      serviceControlPolicies: [],
      resourceControlPolicies: [],
      resourcePolicy,
    },
    {},
  );
  if (result.resultType === 'error') throw new Error(`${action} on ${resource}: ${JSON.stringify(result.errors)}`);
  return result.overallResult === 'Allowed';
}

/** The simulator ignores the encryption context, so conditions on it are settled here. */
function inContext(policy, context) {
  const Statement = [policy.Statement].flat().flatMap((statement) => {
    const { Condition: { StringEquals = {}, ...others } = {}, ...rest } = statement;
    const ours = Object.entries(StringEquals).filter(([key]) => key.startsWith(CONTEXT));
    if (ours.length === 0) return statement;
    if (ours.length < Object.keys(StringEquals).length || Object.keys(others).length > 0)
      throw new Error('A condition on the encryption context must stand alone');
    return ours.every(([key, values]) => [values].flat().includes(context[key])) ? rest : [];
  });
  return { ...policy, Statement };
}
