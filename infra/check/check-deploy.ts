import { attempt } from '../../lib/chain/chain.js';
import { asIfWritten, type Parameter } from '../aws/parameter-path.js';
import { consumersOrPlain } from '../deployment/deployment.js';
import { locationsRead } from '../deployment/reads.js';
import { isAt } from '../deployment/stack-values.js';
import type { Stage } from '../deployment/stage.js';
import { type CheckConditions, checkStage, type Verdict } from './check-stage.js';
import type { CheckWarning } from './warnings.js';

/** Checks a stage as a deploy will leave it, with the values that the template gives its own parameters. */
export async function checkDeploy(stage: Stage, conditions: CheckConditions): Promise<Verdict> {
  const now = await checkStage(stage, conditions);
  const written = parametersWritten(stage);
  if (!conditions.transport || written.length === 0) return now;
  const next = await checkStage(stage, { ...conditions, transport: asIfWritten(conditions.transport, written) });
  // CloudFormation leaves a parameter that was edited by hand alone, until its value in the template changes.
  const hints = ['the template has a valid value, which a deploy writes only if it differs from the last deployed one'];
  const replaced = now.issues
    .filter((issue) => !next.issues.some((other) => other.name === issue.name))
    .map((issue): CheckWarning => ({ ...issue, code: 'replaced-value', hints }));
  return { ...next, warnings: [...next.warnings, ...replaced] };
}

function parametersWritten(stage: Stage): Parameter[] {
  const spelledOut = stage.deployment.stackValues?.filter(({ text }) => text !== undefined) ?? [];
  // What keeps a function from naming its imports has been reported.
  const locations = attempt(() => locationsRead(stage, consumersOrPlain(stage.deployment))) ?? [];
  return spelledOut
    .filter((value) => locations.some((location) => isAt(location, value)))
    .map(({ name = '', text = '' }) => ({ Name: name, Value: text, Type: 'String' }));
}
